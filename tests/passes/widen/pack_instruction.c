// test: only=f.lanes.x width=16 target=x86-avx512
// A filter's store. By the machine's own instruction, under a mask.
int f(int n, const int *restrict a, int *kept) {
  int k = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0) kept[k++] = a[i];
  return k;
}
