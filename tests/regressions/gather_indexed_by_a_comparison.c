// fuzz check --target=aarch64-neon --backend=cranelift --only=c
// The emitted C wrote a literal of a comparison's type, which gcc refuses.
static volatile int zero;
static signed char table[64];
static int keys[64], out[64];

unsigned long long check(void) {
  int n = 40 + zero;
  for (int i = 0; i < 64; i++) table[i] = i * 7 + 3, keys[i] = (i * 37 + zero) % 11 - 5;
  signed char *row = table + zero;
#pragma omp simd
  for (int i = 0; i < n; i++)
    if (keys[i] & 1) out[i] = row[keys[i] < 0];
  unsigned long long hash = 0;
  for (int i = 0; i < 64; i++) hash = hash * 31 + out[i];
  return hash;
}
