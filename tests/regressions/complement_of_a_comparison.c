// fuzz check --target=aarch64-neon --backend=cranelift --only=c
// The emitted C applied `~` to a comparison, of which gcc warns.
static volatile int zero;
static unsigned char out[64];

unsigned long long check(void) {
  int n = 40 + zero;
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int flipped = ~((unsigned char)i == 7);
    out[i] = flipped * flipped + flipped / 2 + (unsigned char)~(i > 3);
  }
  unsigned long long hash = 0;
  for (int i = 0; i < 64; i++) hash = hash * 31 + out[i];
  return hash;
}
