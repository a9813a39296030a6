// test: only=f.lanes.x4 width=4
// Uniform, reversed, interleaved and gathered loads, and a contiguous store.
void f(int n, const float *restrict a, const int *restrict at, float *restrict out) {
#pragma omp simd
  for (int i = 0; i < n; i++) out[i] = a[n] + a[n - i] + a[2 * i] * a[2 * i + 1] + a[at[i]];
}
