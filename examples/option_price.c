// Option pricing
// Black-Scholes prices. The calls of expf and logf become vector code like the rest of the loop,
// and the divergent branch on put becomes a choice between two values.
// tolerance: 1e-4
#include <math.h>
enum { N = 100003 };
float spot[N], strike[N], years[N];
int is_put[N];
float out_price[N];

static float normal_cdf(float x) {
  float k = 1.0f / (1.0f + 0.2316419f * fabsf(x));
  float poly = k * (0.31938153f + k * (-0.356563782f + k * (1.781477937f + k * (-1.821255978f + k * 1.330274429f))));
  float tail = 0.39894228f * expf(-0.5f * x * x) * poly;
  return x > 0.0f ? 1.0f - tail : tail;
}

void option_price(int n, float rate, float sigma, const float *restrict s, const float *restrict k,
                  const float *restrict t, const int *restrict put, float *restrict price) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float spread = sigma * sqrtf(t[i]);
    float d1 = (logf(s[i] / k[i]) + (rate + 0.5f * sigma * sigma) * t[i]) / spread;
    float discounted = k[i] * expf(-rate * t[i]);
    float call = s[i] * normal_cdf(d1) - discounted * normal_cdf(d1 - spread);
    if (put[i]) price[i] = call - s[i] + discounted;
    else price[i] = call;
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  for (int i = 0; i < N; i++) {
    spot[i] = 5.0f + 25.0f * unit();
    strike[i] = 5.0f + 25.0f * unit();
    years[i] = 0.25f + 5.0f * unit();
    is_put[i] = unit() < 0.5f;
  }
}
void run(void) { option_price(N, 0.02f, 0.3f, spot, strike, years, is_put, out_price); }
