// Identities that hold for real numbers and not for floats. Each line changes if it is fused, regrouped or simplified.
#include <math.h>
enum { N = 67 };
float x[N], out_residue[N], out_absorbed[N], out_tenth[N], out_zero_sign[N], out_rounded[N], out_total[1];
unsigned long long big[N];
float out_converted[N];
unsigned out_back[N];

void setup(void) {
  for (int i = 0; i < N; i++) x[i] = (i - 33) * (i % 2 ? 0.5f : 1.0000001f), big[i] = (1ull << (i % 8 + 56)) + (1ull << (i % 8 + 32)) + i % 2;
}
void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    float square = x[i] * x[i];
    out_residue[i] = x[i] * (x[i] + 0x1p-20f) - square;
    out_absorbed[i] = x[i] + 1e7f - 1e7f;
    out_tenth[i] = x[i] / 10;
    out_zero_sign[i] = copysignf(1, x[i] * 0) + copysignf(2, x[i] * 0 + 0) + copysignf(4, 0 - x[i] * 0);
    out_rounded[i] = rintf(x[i]) + 100 * roundf(x[i]) + copysignf(0.25f, ceilf(x[i] / 64));
    out_converted[i] = big[i];
    out_back[i] = 3e9f + 256 * x[i];
  }
  float total = 1e8f;
#pragma omp simd
  for (int i = 0; i < N; i++) total += 3 + x[i] * x[i];
  out_total[0] = total;
}
