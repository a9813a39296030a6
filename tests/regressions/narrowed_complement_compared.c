// fuzz check --target=aarch64-neon --backend=cranelift --only=c
// gcc warned, wrongly, that the emitted C's complement of a byte is never zero.
static volatile int zero;
static unsigned char out[64];

__attribute__((noinline)) static void count_unless_full(int n, signed char byte) {
#pragma omp simd
  for (int i = 0; i < n; i++)
    if ((unsigned char)~(unsigned char)byte > 0) out[i] += i;
}

unsigned long long check(void) {
  count_unless_full(40 + zero, 1 + zero);
  count_unless_full(50 + zero, -1 + zero);
  unsigned long long hash = 0;
  for (int i = 0; i < 64; i++) hash = hash * 31 + out[i];
  return hash;
}
