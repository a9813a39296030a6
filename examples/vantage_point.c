// Nearest neighbour in a vantage-point tree
// Each node parts the points inside a circle from those outside it. The distances are varying, but every
// branch that touches the stack is decided by a vote of the lanes, so the traversal is uniform.
#include <lanewise.h>
#include <math.h>
enum { NODES = 512, N = 8209 };
typedef struct { float x, y, radius; int inside, outside; } Node; // The root is node 0, so a child of 0 is none.
Node tree[NODES];
float qx[N], qy[N], out_distance[N];

static float distance(const Node *node, float x, float y) {
  return sqrtf((node->x - x) * (node->x - x) + (node->y - y) * (node->y - y));
}

static float nearest(const Node *nodes, float x, float y) {
  int stack[64], top = 0;
  float best = 1e30f;
  stack[top++] = 0;
  while (top > 0) {
    const Node *node = &nodes[stack[--top]];
    float d = distance(node, x, y);
    if (d < best) best = d;
    float reach = best + 1e-5f; // Without the margin, rounding could hide a point from one width and not another.
    int inside = any(d - reach <= node->radius) ? node->inside : 0;
    int outside = any(d + reach >= node->radius) ? node->outside : 0;
    int inside_first = 2 * popcount(d < node->radius) > popcount(1);
    int later = inside_first ? outside : inside, sooner = inside_first ? inside : outside;
    if (later) stack[top++] = later;
    if (sooner) stack[top++] = sooner;
  }
  return best;
}

void vantage_point(int n, const Node *restrict nodes, const float *restrict x, const float *restrict y,
                   float *restrict found) {
#pragma omp simd
  for (int i = 0; i < n; i++) found[i] = nearest(nodes, x[i], y[i]);
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }

// Makes `first` the root of the nodes before `end`. Its radius is their mean distance.
static int build(int first, int end) {
  if (first == end) return 0;
  Node *root = &tree[first];
  for (int k = first + 1; k < end; k++) root->radius += distance(root, tree[k].x, tree[k].y) / (end - first - 1);
  int middle = first + 1;
  for (int k = middle; k < end; k++) {
    Node node = tree[k];
    if (distance(root, node.x, node.y) < root->radius) tree[k] = tree[middle], tree[middle++] = node;
  }
  root->inside = build(first + 1, middle);
  root->outside = build(middle, end);
  return first;
}

void setup(void) {
  for (int k = 0; k < NODES; k++) tree[k].x = noise(), tree[k].y = noise();
  build(0, NODES);
  float cx = 0.0f, cy = 0.0f;
  for (int i = 0; i < N; i++) {
    if (i % 256 == 0) cx = 0.95f * noise(), cy = 0.95f * noise();
    qx[i] = cx + 0.05f * noise();
    qy[i] = cy + 0.05f * noise();
  }
}
void run(void) { vantage_point(N, tree, qx, qy, out_distance); }
