// Line drawing
// Lines that differ only in y. The struct mixes uniform and varying members: once it is split, the
// loop over x is uniform and nothing is gathered from private memory.
#include <math.h>
enum { LINES = 20001 };
typedef struct { int x0, x1, y0, y1; } Line;
int from[LINES], to[LINES];
unsigned out_hash[LINES];

static unsigned trace(const Line *line) {
  float step = fabsf((float)(line->y1 - line->y0) / (float)(line->x1 - line->x0)), error = 0.0f;
  int y = line->y0, dy = line->y1 > line->y0 ? 1 : -1;
  unsigned hash = 0;
  for (int x = line->x0; x < line->x1; x++) {
    hash += (unsigned)(x ^ y);
    error += step;
    if (error > 0.5f) {
      y += dy;
      error -= 1.0f;
    }
  }
  return hash;
}

void line_draw(int n, int x0, int x1, const int *restrict y0, const int *restrict y1, unsigned *restrict hash) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    Line line = {x0, x1, y0[i], y1[i]};
    hash[i] = trace(&line);
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  for (int i = 0; i < LINES; i++) {
    from[i] = (int)(200.0f * unit());
    to[i] = (int)(200.0f * unit());
  }
}
void run(void) { line_draw(LINES, 3, 259, from, to, out_hash); }
