// Ray marching
// Structs by value, calls and early returns inside a divergent loop. The loop over the balls, nested
// in it, stays uniform, and loads each centre once for all lanes.
#include <math.h>
enum { W = 192, H = 96, BALLS = 6 };
typedef struct { float x, y, z; } Vec;
Vec balls[BALLS];
float out_shade[W * H];

static Vec sub(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vec scale(Vec a, float s) { return (Vec){a.x * s, a.y * s, a.z * s}; }
static float length(Vec a) { return sqrtf(a.x * a.x + a.y * a.y + a.z * a.z); }

static float march(Vec dir, int count, const Vec *centres) {
  float t = 0.0f;
  for (int step = 0; step < 96; step++) {
    Vec p = scale(dir, t);
    float gap = p.y + 1.5f;
    for (int b = 0; b < count; b++) {
      float d = length(sub(p, centres[b])) - 0.6f;
      if (d < gap) gap = d;
    }
    if (gap < 0.002f) return 1.0f - step / 96.0f;
    t += gap;
    if (t > 40.0f) return 0.0f;
  }
  return 0.5f;
}

void ray_march(int w, int h, int count, const Vec *restrict centres, float *restrict shade) {
  for (int y = 0; y < h; y++) {
#pragma omp simd
    for (int x = 0; x < w; x++) {
      Vec dir = {2.0f * x / w - 1.0f, 0.5f - (float)y / h, 1.0f};
      shade[y * w + x] = march(scale(dir, 1.0f / length(dir)), count, centres);
    }
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  for (int b = 0; b < BALLS; b++) {
    balls[b].x = 6.0f * unit() - 3.0f;
    balls[b].y = 2.0f * unit() - 1.0f;
    balls[b].z = 3.0f + 3.0f * unit();
  }
}
void run(void) { ray_march(W, H, BALLS, balls, out_shade); }
