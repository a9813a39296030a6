// fuzz check --target=x86-avx512 --backend=llvm --width=16
// With one lane in the tail, LLVM stored four bytes where there was one.
signed char out[32] = {[17] = 5, [18] = 6};
volatile int zero;

unsigned long long check(void) {
  int least = zero ? 0 : 1;
#pragma omp simd
  for (int i = 0; i < 17; i++) out[i] = (signed char)i > (signed char)least ? (signed char)i : (signed char)least;
  return out[zero + 16] + 100 * out[zero + 17];
}
