#pragma unroll_everything
#pragma omp declare simd uniform(m)
int f(int n);
void g(int n, float *a, float sum) {
#pragma omp simd reduction(/ : sum)
  for (int i = 0; i < n; i++) sum += a[i];
#pragma omp simd reduction(& : sum)
  for (int i = 0; i < n; i++) sum += a[i];
#pragma omp simd simdlen(0)
  for (int i = 0; i < n; i++) a[i] = 0;
#pragma omp simd privat(sum)
  for (int i = 0; i < n; i++) a[i] = 0;
#pragma omp simd collapse(2)
  for (int i = 0; i < n; i++) { a[i] = 0; for (int j = 0; j < n; j++) a[j]++; }
#pragma omp simd reduction(+ : a[0:n])
  for (int i = 0; i < n; i++) a[0]++;
#pragma lanewise width(3)
  for (int i = 0; i < n; i++) a[i] = 0;
#pragma omp simd
  while (n--) a[n] = 0;
}
