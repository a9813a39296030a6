// Uniform branches stay branches
// Compare the two graphs. Partial linearization turns the divergent test of v into a mask, and keeps
// the tests of enabled and smooth, although one of them lies inside the divergent branch.
#include <math.h>
enum { N = 4099 };
float input[N], out_level[N];

void limit(int n, int enabled, int smooth, const float *restrict in, float *restrict level) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float v = in[i];
    if (enabled) {
      if (v > 1.0f) {
        if (smooth) v = 2.0f - 1.0f / sqrtf(v);
        else v = 1.0f + (v - 1.0f) / v;
      } else {
        v = v * v;
      }
    }
    level[i] = v;
  }
}

void setup(void) { for (int i = 0; i < N; i++) input[i] = i * 37 % 101 / 50.0f; }
void run(void) { limit(N, 1, 1, input, out_level); }
