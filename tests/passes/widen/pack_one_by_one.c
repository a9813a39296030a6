// test: only=f.lanes.x width=4 target=aarch64-neon
// A filter's store. A lane at a time, since one register would not pay for a buffer.
int f(int n, const int *restrict a, int *kept) {
  int k = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0) kept[k++] = a[i];
  return k;
}
