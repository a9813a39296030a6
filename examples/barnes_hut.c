// Barnes-Hut gravity
// A distant cell of the octree pulls as one body, and a near one is opened. The lanes open a cell if any()
// of them must, and each entry remembers which: a varying flag, split from the uniform cell beside it.
#include <lanewise.h>
#include <math.h>
enum { BODIES = 8 * 8 * 8 * 8, INNER = (BODIES - 1) / 7, N = 2051 };
typedef struct { float x, y, z, mass, size; } Cell; // Cell k has children 8k + 1 to 8k + 8. A body has size 0.
typedef struct { int cell, wanted; } Entry;
Cell octree[INNER + BODIES];
float out_ax[N], out_ay[N], out_az[N];

void barnes_hut(int n, float theta, const Cell *restrict cells, const Cell *restrict bodies, float *restrict ax,
                float *restrict ay, float *restrict az) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float x = bodies[i].x, y = bodies[i].y, z = bodies[i].z, sx = 0.0f, sy = 0.0f, sz = 0.0f;
    Entry stack[32];
    int top = 0;
    stack[top++] = (Entry){0, 1};
    while (top > 0) {
      Entry e = stack[--top];
      const Cell *cell = &cells[e.cell];
      float dx = cell->x - x, dy = cell->y - y, dz = cell->z - z, d2 = dx * dx + dy * dy + dz * dz + 1e-4f;
      int near = cell->size * cell->size > theta * theta * d2;
      if (e.wanted && !near) {
        float pull = cell->mass / (d2 * sqrtf(d2));
        sx += pull * dx, sy += pull * dy, sz += pull * dz;
      }
      if (any(e.wanted && near))
        for (int child = 1; child <= 8; child++) stack[top++] = (Entry){8 * e.cell + child, e.wanted && near};
    }
    ax[i] = sx, ay[i] = sy, az[i] = sz;
  }
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }

// Puts a body somewhere in each smallest cube, and gives each cell its children's centre of mass.
static void build(int k, float x, float y, float z, float size) {
  if (k >= INNER) {
    x += size * noise(), y += size * noise(), z += size * noise();
    octree[k] = (Cell){x, y, z, 1.0f / BODIES, 0.0f};
    return;
  }
  Cell sum = {.size = size};
  float half = 0.5f * size;
  for (int c = 0; c < 8; c++) {
    build(8 * k + 1 + c, x + half * (c & 1), y + half * (c >> 1 & 1), z + half * (c >> 2), half);
    const Cell *child = &octree[8 * k + 1 + c];
    sum.x += child->x / 8, sum.y += child->y / 8, sum.z += child->z / 8, sum.mass += child->mass;
  }
  octree[k] = sum;
}

void setup(void) { build(0, 0.0f, 0.0f, 0.0f, 1.0f); }
void run(void) { barnes_hut(N, 0.5f, octree, octree + INNER, out_ax, out_ay, out_az); }
