// Calls through pointers
// The lanes call different functions. Each distinct target runs once, under the mask of the lanes
// that chose it, so a group whose lanes agree pays for one call.
#include <math.h>
enum { N = 4099 };
typedef float Curve(float);
int kinds[N];
float times[N], out_eased[N];

static float gentle(float t) { return t * t * (3.0f - 2.0f * t); }
static float abrupt(float t) { return sqrtf(t); }
static float bounce(float t) { return t < 0.5f ? 4.0f * t * t : 0.75f + (2.0f * t - 1.5f) * (2.0f * t - 1.5f); }
static Curve *const curves[] = {gentle, abrupt, bounce};

void ease(int n, const int *restrict kind, const float *restrict t, float *restrict eased) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    Curve *curve = curves[kind[i]];
    eased[i] = curve(t[i]);
  }
}

void setup(void) {
  for (int i = 0; i < N; i++) {
    kinds[i] = i / 50 % 3;
    times[i] = i * 37 % 101 / 100.0f;
  }
}
void run(void) { ease(N, kinds, times, out_eased); }
