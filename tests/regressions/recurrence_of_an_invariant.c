// fuzz check --target=wasm-simd128 --backend=cranelift --width=8
// In a masked tail, the interpreter read a uniform parameter from a lane that was not launched, and got garbage.
static volatile int zero;
static float out[16];

unsigned long long check(void) {
  int n = 4 + zero;
  float fixed = zero + 1, before = 3;
#pragma lanewise tail(masked)
  for (int i = 0; i < n; i++) {
    out[i] = fixed * 10 + before;
    before = fixed;
  }
  unsigned long long hash = 0;
  for (int i = 0; i < 16; i++) hash = hash * 31 + (int)out[i];
  return hash;
}
