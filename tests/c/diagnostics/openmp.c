typedef struct { int a; } Box;
#pragma omp declare reduction(merge : Box : omp_out.b += omp_in.a)
#pragma omp declare reduction(+ : int : omp_out += omp_in)
#pragma omp declare reduction(twice : int, int : omp_out += omp_in)
#pragma omp declare reduction(open : int : (omp_out += omp_in)
void f(int n, int *a, int s, int t, float x) {
#pragma omp simd reduction(twice : x)
  for (int i = 0; i < n; i++) x += a[i];
#pragma omp simd reduction(inscan, + : s)
  for (int i = 0; i < n; i++) s += a[i];
#pragma omp simd reduction(+ : s)
  for (int i = 0; i < n; i++) {
#pragma omp scan inclusive(s)
  }
#pragma omp simd reduction(inscan, + : s)
  for (int i = 0; i < n; i++) {
    if (a[i]) continue;
#pragma omp scan inclusive(t)
    if (a[i]) {
#pragma omp scan inclusive(s)
    }
  }
#pragma omp simd firstprivate(s) linear(s) private(a[0 : n])
  for (int i = 0; i < n; i++) a[i] = s;
}
