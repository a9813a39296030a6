// With a NaN, "not less" is not "at least", and the order of a minimum's operands decides what it gives.
#include <math.h>
enum { N = 50 };
double samples[N], out_clamped[N], out_peak[2];
int out_tests[N], out_where[1];

void setup(void) {
  for (int i = 0; i < N; i++) samples[i] = i % 6 == 2 ? NAN : i % 11 == 5 ? -INFINITY : i % 4 ? -(i % 9) : -0.0;
  samples[17] = 0.0;
}
void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    double v = samples[i], w = samples[N - 1 - i];
    out_tests[i] = !(v < w) + 2 * (v >= w) + 4 * (v != v) + 8 * !(v == w) + 16 * (v ? 1 : 0);
    double low = v < -3 ? -3 : v;
    out_clamped[i] = low < -1 ? low : -1;
  }
  double peak = -100;
  int where = -1;
  for (int i = 0; i < N; i++)
    if (samples[i] >= peak) peak = samples[i], where = i;
  out_peak[0] = peak, out_peak[1] = copysign(1, peak), out_where[0] = where;
}
