// VecIMP: n bodies
// `Body varying` is a block of bodies with each member in a vector. A whole block is pulled by one
// body at a time, so `pull` gets a vector and a scalar. Hover over `bodies` to see the layout.
#include <lanewise.h>
#include <math.h>
typedef struct { float x, y, z; } Vec;
typedef struct { Vec at; float mass; } Body;
enum { BODIES = 1024, LANES = lengthof(Body varying), BLOCKS = BODIES / LANES };

Body varying bodies[BLOCKS];
Vec out_pull[BODIES];

static Vec plus(Vec a, Vec b) { return (Vec){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vec minus(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vec times(Vec a, float by) { return (Vec){a.x * by, a.y * by, a.z * by}; }
static float dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

static Vec pull(Vec at, Body from) {
  Vec way = minus(from.at, at);
  float softened = dot(way, way) + 0.01f;
  return times(way, from.mass / (softened * sqrtf(softened)));
}

void setup(void) {
  for (int i = 0; i < BODIES; i++) {
    Body body = {{i * 37 % 101 * 0.1f, i * 53 % 103 * 0.1f, i * 71 % 107 * 0.1f}, 1 + i % 7};
    set(bodies[i / LANES], i % LANES, body);
  }
}

void run(void) {
  for (int i = 0; i < BLOCKS; i++) {
    Vec at = bodies[i].at;
    Vec varying sum = {0};
    for (int j = 0; j < BLOCKS; j++)
      for (int lane = 0; lane < LANES; lane++) sum = plus(sum, pull(at, get(bodies[j], lane)));
    for (int lane = 0; lane < LANES; lane++) out_pull[i * LANES + lane] = get(sum, lane);
  }
}
