// Point correlation with many radii
// The same traversal as point correlation, with the shapes turned round: one point, and a radius for
// each lane. All the geometry is now uniform, and only the comparisons and the count are vector code.
#include <lanewise.h>
enum { NODES = 1 << 11, N = 1027 };
typedef struct { float lo[2], hi[2], at[2]; } Node; // Node k has children 2k and 2k + 1.
Node tree[NODES];
float radii[N];
int out_count[N];

static float gap(float lo, float hi, float v) { return v < lo ? lo - v : v > hi ? v - hi : 0.0f; }

void many_radii(int n, int size, const Node *restrict nodes, float x, float y, const float *restrict radius,
                int *restrict count) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float r2 = radius[i] * radius[i];
    int stack[32], top = 0, found = 0;
    stack[top++] = 1;
    while (top > 0) {
      int k = stack[--top];
      const Node *node = &nodes[k];
      float gx = gap(node->lo[0], node->hi[0], x), gy = gap(node->lo[1], node->hi[1], y);
      if (none(gx * gx + gy * gy <= r2)) continue;
      float dx = node->at[0] - x, dy = node->at[1] - y;
      if (dx * dx + dy * dy <= r2) found++;
      if (2 * k < size) stack[top++] = 2 * k, stack[top++] = 2 * k + 1;
    }
    count[i] = found;
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }

static void build(int k, int axis, Node box) {
  if (k >= NODES) return;
  for (int d = 0; d < 2; d++) box.at[d] = box.lo[d] + (box.hi[d] - box.lo[d]) * (0.25f + 0.5f * unit());
  Node below = box, above = box;
  below.hi[axis] = above.lo[axis] = box.at[axis];
  tree[k] = box;
  build(2 * k, !axis, below);
  build(2 * k + 1, !axis, above);
}

void setup(void) {
  build(1, 0, (Node){.hi = {1.0f, 1.0f}});
  for (int i = 0; i < N; i++) radii[i] = 0.5f * i / N;
}
void run(void) { many_radii(N, NODES, tree, 0.4f, 0.6f, radii, out_count); }
