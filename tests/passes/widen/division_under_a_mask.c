// test: only=f.lanes.x4 width=4
// Inactive lanes divide by 1.
void f(int n, int *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) a[i] = a[i] ? n / a[i] : 0;
}
