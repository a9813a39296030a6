// VecIMP: k nearest neighbours
// A vector of queries walks a tree together, so the node is a scalar, and a subtree is skipped when
// no lane can gain from it. Each lane keeps its own sorted list, in an array of vectorized structs.
#include <lanewise.h>
typedef struct { float x, y; } Point;
typedef struct { Point low, high; } Box;
typedef struct { float distance; int point; } Neighbour;
enum { K = 8, LEAVES = 256, LEAF = 16, SIDE = 64, QUERIES = SIDE * SIDE, LANES = lengthof(Point varying) };

Point points[LEAVES * LEAF];
Box boxes[2 * LEAVES]; // The children of node n are 2n and 2n + 1.
Point varying queries[QUERIES / LANES];
int out_nearest[QUERIES][K];

static float greater(float a, float b) { return a > b ? a : b; }
static float lesser(float a, float b) { return a < b ? a : b; }
static float squared(float x, float y) { return x * x + y * y; }

static float to_box(Point from, Box box) {
  return squared(greater(greater(box.low.x - from.x, from.x - box.high.x), 0),
                 greater(greater(box.low.y - from.y, from.y - box.high.y), 0));
}

static void search(Point query, int scalar first) {
  Neighbour varying best[K];
  for (int k = 0; k < K; k++) best[k] = (Neighbour){1e30f, -1};
  int stack[32] = {1}, top = 1;
  while (top > 0) {
    int node = stack[--top];
    if (none(to_box(query, boxes[node]) < best[K - 1].distance)) continue;
    if (node < LEAVES) {
      Point leader = get(query, 0);
      int nearer = 2 * node + (to_box(leader, boxes[2 * node + 1]) < to_box(leader, boxes[2 * node]));
      stack[top++] = nearer ^ 1;
      stack[top++] = nearer;
      continue;
    }
    for (int i = (node - LEAVES) * LEAF; i < (node - LEAVES + 1) * LEAF; i++) {
      Neighbour found = {squared(points[i].x - query.x, points[i].y - query.y), i};
      for (int k = K - 1; k >= 0 && found.distance < best[k].distance; k--) {
        if (k < K - 1) best[k + 1] = best[k];
        best[k] = found;
      }
    }
  }
  for (int k = 0; k < K; k++)
    for (int lane = 0; lane < LANES; lane++) out_nearest[first + lane][k] = get(best[k].point, lane);
}

// Every other bit of a number. Counting through both sets visits a square in a Z-shaped order.
static int even_bits(int bits) {
  int packed = 0;
  for (int i = 0; i < 8; i++) packed |= (bits >> 2 * i & 1) << i;
  return packed;
}

void setup(void) {
  unsigned seed = 1;
  for (int i = 0; i < LEAVES * LEAF; i++) {
    seed = seed * 1664525 + 1013904223;
    points[i] = (Point){even_bits(i) + (seed >> 22) / 512.0f, even_bits(i >> 1) + (seed >> 12 & 1023) / 512.0f};
  }
  for (int node = 2 * LEAVES - 1; node > 0; node--) {
    Box box = {{1e30f, 1e30f}, {-1e30f, -1e30f}};
    for (int i = 0; i < (node < LEAVES ? 2 : LEAF); i++) {
      Box part = node < LEAVES ? boxes[2 * node + i] : (Box){points[(node - LEAVES) * LEAF + i], points[(node - LEAVES) * LEAF + i]};
      box = (Box){{lesser(box.low.x, part.low.x), lesser(box.low.y, part.low.y)},
                  {greater(box.high.x, part.high.x), greater(box.high.y, part.high.y)}};
    }
    boxes[node] = box;
  }
  for (int i = 0; i < QUERIES; i++) set(queries[i / LANES], i % LANES, (Point){even_bits(i) + 0.37f, even_bits(i >> 1) + 0.61f});
}

void run(void) {
  for (int i = 0; i < QUERIES / LANES; i++) search(queries[i], i * LANES);
}
