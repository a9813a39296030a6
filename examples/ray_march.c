// Ray marching
// Structs by value, calls and early returns inside a divergent loop. The loop over the rings, nested
// in it, stays uniform, and loads each ring once for all lanes.
#include <math.h>
enum { COLUMNS = 161, ROWS = 100, RINGS = 5 };
typedef struct { float x, y, z; } Point;
typedef struct { Point middle; float radius, thickness; } Ring;
Ring rings[RINGS];
float out_light[ROWS][COLUMNS];

static Point moved(Point from, Point heading, float by) {
  return (Point){from.x + heading.x * by, from.y + heading.y * by, from.z + heading.z * by};
}

static float clearance(Point at, Ring ring) {
  Point local = moved(at, ring.middle, -1);
  float off_rim = sqrtf(local.x * local.x + local.y * local.y) - ring.radius;
  return sqrtf(off_rim * off_rim + local.z * local.z) - ring.thickness;
}

static float light(Point heading, int count) {
  Point at = {0, 0, -5};
  for (float brightness = 1; brightness > 0.1f; brightness *= 0.96f) {
    float room = 4;
    for (int r = 0; r < count; r++) {
      float to_ring = clearance(at, rings[r]);
      room = to_ring < room ? to_ring : room;
    }
    if (room < 0.001f) return brightness;
    at = moved(at, heading, room);
    if (at.z > 6) return 0;
  }
  return 0.1f;
}

void march_row(int columns, float tilt, int count, float *row) {
#pragma omp simd
  for (int column = 0; column < columns; column++) {
    float pan = 1.2f * column / columns - 0.6f;
    row[column] = light((Point){pan, tilt, sqrtf(1 - pan * pan - tilt * tilt)}, count);
  }
}

void setup(void) { for (int r = 0; r < RINGS; r++) rings[r] = (Ring){{1.2f * (r - 2), r % 2 - 0.5f, 0.2f * r}, 1, 0.15f}; }
void run(void) { for (int y = 0; y < ROWS; y++) march_row(COLUMNS, 0.75f * y / ROWS - 0.375f, RINGS, out_light[y]); }
