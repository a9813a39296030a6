// fuzz check --target=x86-avx2 --backend=cranelift --width=8
// An access to a lane's own variable ran unmasked though no lane was in its block, and lay outside the variable.
int out[20];
volatile int count = 13;

static int element(const int *values, int has_many) { return has_many ? values[5000] : values[0]; }

unsigned long long check(void) {
  int n = count;
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int few[2] = {i, 7};
    few[out[i] & 1] += 1;
    out[i] = element(few, out[i] > 0);
  }
  return out[3] + 100 * out[12];
}
