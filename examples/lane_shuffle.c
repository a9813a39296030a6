// Reading a neighbour's lane
// Each lane needs the height to its left, which the lane before it has just computed: shuffle()
// fetches it. Lane 0 has no such neighbour. Its height is uniform, and is computed once, in scalar code.
#include <lanewise.h>
enum { N = 4099 };
float out_slope[N];

static float height(int i) {
  float x = 0.001f * i;
  return x * (1.0f + x * (0.5f - x * (0.25f - 0.03f * x))) / (1.0f + x * x);
}

void slopes(int n, float *restrict slope) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int lane = lane_index();
    float here = height(i), edge = height(i - lane - 1);
    float left = shuffle(here, lane > 0 ? lane - 1 : 0);
    slope[i] = here - (lane > 0 ? left : edge);
  }
}

void setup(void) {}
void run(void) { slopes(N, out_slope); }
