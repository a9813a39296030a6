// Nearest neighbour in a k-d tree
// The lanes vote with popcount() on which child to visit first, and skip a node when none() of them can
// gain from it. The stack's nodes are uniform and shared, and the distances beside them are varying.
#include <lanewise.h>
enum { NODES = 1 << 11, N = 8209 };
typedef struct { float at[2]; int axis; } Node; // Node k has children 2k and 2k + 1.
typedef struct { int node; float nearest; } Entry;
Node tree[NODES];
float qx[N], qy[N], out_squared[N];

static float nearest(const Node *nodes, int size, float x, float y) {
  Entry stack[32];
  int top = 0;
  float best = 1e30f;
  stack[top++] = (Entry){1, 0.0f};
  while (top > 0) {
    Entry e = stack[--top];
    if (none(e.nearest < best)) continue;
    const Node *node = &nodes[e.node];
    float dx = x - node->at[0], dy = y - node->at[1], d = dx * dx + dy * dy;
    if (d < best) best = d;
    if (2 * e.node >= size) continue;
    float across = node->axis ? dy : dx;
    int side = across > 0.0f, first = 2 * popcount(side) > popcount(1);
    stack[top++] = (Entry){2 * e.node + !first, side == first ? across * across : e.nearest};
    stack[top++] = (Entry){2 * e.node + first, side == first ? e.nearest : across * across};
  }
  return best;
}

void kd_tree(int n, int size, const Node *restrict nodes, const float *restrict x, const float *restrict y,
             float *restrict squared) {
#pragma omp simd
  for (int i = 0; i < n; i++) squared[i] = nearest(nodes, size, x[i], y[i]);
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }

// Fills the box from (u0, v0) to (u1, v1), where u is the coordinate on `axis`.
static void build(int k, int axis, float u0, float u1, float v0, float v1) {
  if (k >= NODES) return;
  float u = u0 + (u1 - u0) * (0.25f + 0.5f * noise()), v = v0 + (v1 - v0) * noise();
  tree[k] = (Node){{axis ? v : u, axis ? u : v}, axis};
  build(2 * k, !axis, v0, v1, u0, u);
  build(2 * k + 1, !axis, v0, v1, u, u1);
}

void setup(void) {
  build(1, 0, 0.0f, 1.0f, 0.0f, 1.0f);
  float cx = 0.0f, cy = 0.0f;
  for (int i = 0; i < N; i++) {
    if (i % 256 == 0) cx = 0.95f * noise(), cy = 0.95f * noise();
    qx[i] = cx + 0.05f * noise();
    qy[i] = cy + 0.05f * noise();
  }
}
void run(void) { kd_tree(N, NODES, tree, qx, qy, out_squared); }
