// test: only=f.lanes.x width=8 target=x86-avx2
// A filter's store. By a table of permutations, under a mask.
int f(int n, const int *restrict a, int *kept) {
  int k = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0) kept[k++] = a[i];
  return k;
}
