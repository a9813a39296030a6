// Skipping an empty branch
// A linearized branch runs even when no lane is in it. __builtin_expect says that this one is rare,
// so a test is put in front of it, and most groups jump over the divisions.
enum { N = 4099 };
float input[N], out_clean[N];

void repair(int n, const float *restrict in, float *restrict clean) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float v = in[i];
    if (__builtin_expect(v > 1000.0f, 0)) {
      float root = 0.5f * (40.0f + v / 40.0f);
      root = 0.5f * (root + v / root);
      v = 0.5f * (root + v / root);
    }
    clean[i] = 0.5f * v + 1.0f;
  }
}

void setup(void) { for (int i = 0; i < N; i++) input[i] = i % 500 == 3 ? 2000.0f + i : i % 101; }
void run(void) { repair(N, input, out_clean); }
