// Point correlation
// Counts the points of a k-d tree near each query. The lanes walk the tree together, because any()
// makes the decision to descend uniform: look for the one stack that they share.
#include <lanewise.h>
enum { DEPTH = 13, NODES = 1 << DEPTH, N = 4099 };
typedef struct { float lo[2], hi[2], at[2]; } Node; // node k has children 2k and 2k + 1
Node tree[NODES];
float qx[N], qy[N];
int out_count[N];

static float gap(float lo, float hi, float v) { return v < lo ? lo - v : v > hi ? v - hi : 0.0f; }

static int count_near(const Node *nodes, int size, float x, float y, float r2) {
  int stack[64], top = 0, count = 0;
  stack[top++] = 1;
  while (top > 0) {
    int k = stack[--top];
    const Node *node = &nodes[k];
    float gx = gap(node->lo[0], node->hi[0], x), gy = gap(node->lo[1], node->hi[1], y);
    if (!any(gx * gx + gy * gy <= r2)) continue;
    float dx = node->at[0] - x, dy = node->at[1] - y;
    if (dx * dx + dy * dy <= r2) count++;
    if (2 * k < size) {
      stack[top++] = 2 * k;
      stack[top++] = 2 * k + 1;
    }
  }
  return count;
}

void point_count(int n, int size, const Node *restrict nodes, float r2, const float *restrict x,
                 const float *restrict y, int *restrict count) {
#pragma omp simd
  for (int i = 0; i < n; i++) count[i] = count_near(nodes, size, x[i], y[i], r2);
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  tree[1].hi[0] = tree[1].hi[1] = 1.0f;
  for (int k = 1, depth = 0; k < NODES; k++) {
    if (k == 2 << depth) depth++;
    Node *node = &tree[k];
    for (int d = 0; d < 2; d++) node->at[d] = node->lo[d] + (node->hi[d] - node->lo[d]) * (0.25f + 0.5f * unit());
    if (2 * k >= NODES) continue;
    tree[2 * k] = tree[2 * k + 1] = *node;
    tree[2 * k].hi[depth & 1] = tree[2 * k + 1].lo[depth & 1] = node->at[depth & 1];
  }
  float cx = 0.0f, cy = 0.0f;
  for (int i = 0; i < N; i++) {
    if (i % 256 == 0) cx = 0.9f * unit(), cy = 0.9f * unit();
    qx[i] = cx + 0.1f * unit();
    qy[i] = cy + 0.1f * unit();
  }
}
void run(void) { point_count(N, NODES, tree, 0.01f, qx, qy, out_count); }
