// VecIMP: volume renderer
// Each lane follows a ray through a cloud. A scalar array with a vector as its subscript is a gather.
// Thin samples `continue`, and a ray that has become opaque leaves the loop by `break`.
#include <lanewise.h>
#include <math.h>
enum { W = 128, H = 96, SIDE = 32, STEPS = 96 };
typedef struct { float x, y, z; } Vec;

float density[SIDE * SIDE * SIDE];
float out_image[W * H];

static float mix(float a, float b, float share) { return a + (b - a) * share; }
static bool inside(float at) { return at >= 0 && at < SIDE - 1; }
static float along_x(int cell, float share) { return mix(density[cell], density[cell + 1], share); }

static float sample(Vec at) {
  int x = at.x, y = at.y, z = at.z, cell = (z * SIDE + y) * SIDE + x;
  Vec share = {at.x - x, at.y - y, at.z - z};
  float front = mix(along_x(cell, share.x), along_x(cell + SIDE, share.x), share.y);
  cell += SIDE * SIDE;
  return mix(front, mix(along_x(cell, share.x), along_x(cell + SIDE, share.x), share.y), share.z);
}

static float shade(Vec slope) {
  float varying light = 0, clear = 1;
  for (int step = 0; step < STEPS; step++) {
    float depth = 30 + 0.35f * step;
    Vec at = {SIDE / 2 + slope.x * depth, SIDE / 2 + slope.y * depth, slope.z * depth - 30};
    if (!(inside(at.x) && inside(at.y) && inside(at.z))) continue;
    float thickness = sample(at);
    if (thickness < 0.02f) continue;
    float passed = expf(-thickness);
    light += clear * (1 - passed) * (1 - at.y / SIDE);
    clear *= passed;
    if (clear < 0.01f) break;
  }
  return light;
}

void setup(void) {
  for (int i = 0; i < SIDE * SIDE * SIDE; i++) {
    int x = i % SIDE - 16, y = i / SIDE % SIDE - 16, z = i / (SIDE * SIDE) - 16;
    float ball = 1 - (x * x + y * y + z * z) / 200.0f;
    density[i] = ball > 0 ? ball * ((x * y + 3 * z) & 7) / 7 : 0;
  }
}

void run(void) {
  int varying lane = 0;
  for (int i = 0; i < lengthof(lane); i++) set(lane, i, i);
  for (int y = 0; y < H; y++)
    for (int x = 0; x < W; x += lengthof(lane))
      *(float varying *)&out_image[y * W + x] = shade((Vec){(x + lane - W / 2) * 0.008f, (y - H / 2) * 0.008f, 1});
}
