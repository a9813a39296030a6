// test: width=4
// The lanes' maxima are combined with their NaNs set aside.
float f(int n, const float *a, float m) {
#pragma omp simd reduction(max : m)
  for (int i = 0; i < n; i++) m = a[i] > m ? a[i] : m;
  return m;
}
