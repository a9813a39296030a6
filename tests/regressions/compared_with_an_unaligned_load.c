// fuzz check --target=x86-sse4 --backend=cranelift --width=4
// Cranelift folded the load into `cmpps`, which faults unless its operand is aligned.
_Alignas(16) float singles[40];
_Alignas(16) double doubles[40];
static volatile int one = 1;

unsigned long long check(void) {
  const float *a = singles + one;
  const double *b = doubles + one;
  const int n = 32 * one;
  int equal = 0, below = 0;
#pragma omp simd reduction(+ : equal)
  for (int i = 0; i < n; i++) equal += (float)(i & 3) == a[i];
#pragma omp simd reduction(+ : below)
  for (int i = 0; i < n; i++) below += (double)(i - 9) < b[i];
  return 100 * equal + below;
}
