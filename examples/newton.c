// Newton's method
// Unstructured control: a loop with three exits that meet at shared labels. The exit at the limit is
// uniform, the two gotos are divergent, and code is varying where they join.
#include <math.h>
enum { N = 100003 };
float guess[N];
float out_root[N];
int out_status[N];

void newton(int n, int limit, const float *restrict x0, float *restrict root, int *restrict status) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float x = x0[i];
    int k, code;
    for (k = 0; k < limit; k++) {
      float f = (x * x - 2.0f) * x + 2.0f, slope = 3.0f * x * x - 2.0f;
      if (fabsf(f) < 1e-4f) goto converged;
      if (fabsf(slope) < 1e-3f) goto flat;
      x -= f / slope;
    }
    code = -1;
    goto failed;
  flat:
    code = -2 - k;
  failed:
    x = 0.0f;
    goto done;
  converged:
    code = k;
  done:
    root[i] = x;
    status[i] = code;
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) { for (int i = 0; i < N; i++) guess[i] = 8.0f * unit() - 4.0f; }
void run(void) { newton(N, 48, guess, out_root, out_status); }
