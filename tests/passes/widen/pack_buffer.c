// test: only=f.lanes.x width=16 target=x86-sse4
// A filter's store. Through a buffer, since a masked store is emulated.
int f(int n, const int *restrict a, int *kept) {
  int k = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0) kept[k++] = a[i];
  return k;
}
