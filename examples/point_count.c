// Point correlation
// Counts the stars near each probe, in a quadtree. The lanes walk the tree together, because any()
// makes the decision to open a cell uniform: look for the one list of open cells that they share.
#include <lanewise.h>
#include <math.h>
enum { STARS = 4096, INNER = (STARS - 1) / 3, PROBES = 64 * 61 };
// A square, by its centre and half its side. Cell c has the quarters 4c + 1 to 4c + 4; a leaf is one star.
typedef struct { float x, y, half; } Cell;
Cell sky[INNER + STARS];
float probe_x[PROBES], probe_y[PROBES];
int out_neighbours[PROBES];

static bool within(const Cell *cell, float x, float y, float reach) {
  float wide = fabsf(x - cell->x) - cell->half, high = fabsf(y - cell->y) - cell->half;
  if (wide < 0) wide = 0;
  if (high < 0) high = 0;
  return wide * wide + high * high < reach * reach;
}

void count_neighbours(int probes, float reach, int *neighbours) {
#pragma omp simd
  for (int i = 0; i < probes; i++) {
    int open[24], waiting = 1, stars = 0;
    open[0] = 0;
    do {
      int first = 4 * open[--waiting] + 1;
      for (int quarter = first; quarter < first + 4; quarter++) {
        bool near = within(&sky[quarter], probe_x[i], probe_y[i], reach);
        if (quarter >= INNER) stars += near;
        else if (any(near)) open[waiting++] = quarter;
      }
    } while (waiting);
    neighbours[i] = stars;
  }
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }
void setup(void) {
  sky[0] = (Cell){0, 0, 1};
  for (int c = 1; c < INNER + STARS; c++) {
    Cell whole = sky[(c - 1) / 4];
    float half = whole.half / 2, x = whole.x + (c & 1 ? half : -half), y = whole.y + (c & 2 ? half : -half);
    sky[c] = c < INNER ? (Cell){x, y, half} : (Cell){x + (noise() - 0.5f) * half, y + (noise() - 0.5f) * half, 0};
  }
  // Probes that follow each other lie close together, in patches of 8 by 8.
  for (int i = 0; i < PROBES; i++) {
    probe_x[i] = (i / 64 % 8 * 8 + i % 8) / 32.0f - 1;
    probe_y[i] = (i / 512 * 8 + i / 8 % 8) / 32.0f - 1;
  }
}
void run(void) { count_neighbours(PROBES, 0.2f, out_neighbours); }
