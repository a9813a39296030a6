// test: only=f.lanes width=4
// A uniform store must not run for no lane, so its block is skipped. The usual block gets an unmasked twin.
void f(int n, int *a, int *flag) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    if (a[i] < 0) *flag = 1;
    if (__builtin_expect(a[i] > 0, 1)) a[i] = 0;
  }
}
