// Ray packets
// Rays through a bounding volume hierarchy. A stack entry pairs a uniform node with a varying distance:
// kept whole it makes the traversal divergent, split it leaves the traversal uniform.
#include <lanewise.h>
#include <math.h>
enum { LEAVES = 1 << 11, W = 256, H = 128 };
typedef struct { float lo[3], hi[3]; } Box; // box k has children 2k and 2k + 1; a leaf holds the sphere inside it
typedef struct { int node; float distance; } Entry;
Box boxes[2 * LEAVES];
float out_depth[W * H];

static float least(float a, float b) { return a < b ? a : b; }
static float most(float a, float b) { return a > b ? a : b; }

static float entry_distance(const Box *box, const float inv[3], float limit) {
  float enter = 0.0f, leave = limit;
  for (int d = 0; d < 3; d++) {
    float a = box->lo[d] * inv[d], b = box->hi[d] * inv[d];
    enter = most(enter, least(a, b));
    leave = least(leave, most(a, b));
  }
  return enter <= leave ? enter : 1e30f;
}

static float trace(const Box *bvh, int leaves, const float dir[3]) {
  float inv[3] = {1.0f / dir[0], 1.0f / dir[1], 1.0f / dir[2]}, best = 1e9f;
  Entry stack[32];
  int top = 0;
  stack[top++] = (Entry){1, 0.0f};
  while (top > 0) {
    Entry e = stack[--top];
    if (none(e.distance < best)) continue;
    if (e.node < leaves) {
      for (int child = 2 * e.node + 1; child >= 2 * e.node; child--) {
        float distance = entry_distance(&bvh[child], inv, best);
        if (any(distance < best)) stack[top++] = (Entry){child, distance};
      }
      continue;
    }
    const Box *box = &bvh[e.node];
    float r = 0.45f * (box->hi[0] - box->lo[0]), along = 0.0f, away = 0.0f;
    for (int d = 0; d < 3; d++) {
      float c = 0.5f * (box->lo[d] + box->hi[d]);
      along += c * dir[d];
      away += c * c;
    }
    float inside = r * r - (away - along * along);
    if (inside > 0.0f) best = least(best, along - sqrtf(inside));
  }
  return best;
}

void ray_packet(int w, int h, int leaves, const Box *restrict bvh, float *restrict depth) {
  for (int y = 0; y < h; y++) {
#pragma omp simd
    for (int x = 0; x < w; x++) {
      float u = 0.5f * (x + 0.5f) / w - 0.25f, v = 0.5f * (y + 0.5f) / h - 0.25f;
      float scale = 1.0f / sqrtf(u * u + v * v + 1.0f), dir[3] = {u * scale, v * scale, scale};
      depth[y * w + x] = trace(bvh, leaves, dir);
    }
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  for (int k = 0; k < LEAVES; k++) {
    float c[3] = {0.0f, 0.0f, 0.0f}, half = 0.15f + 0.2f * unit();
    for (int bit = 0; bit < 11; bit++) c[(bit + 1) % 3] += (float)((k >> bit & 1) << bit / 3);
    for (int d = 0; d < 3; d++) {
      float centre = c[d] + unit() + (d == 0 ? -4.0f : d == 1 ? -8.0f : 12.0f);
      boxes[LEAVES + k].lo[d] = centre - half;
      boxes[LEAVES + k].hi[d] = centre + half;
    }
  }
  for (int k = LEAVES - 1; k > 0; k--)
    for (int d = 0; d < 3; d++) {
      boxes[k].lo[d] = least(boxes[2 * k].lo[d], boxes[2 * k + 1].lo[d]);
      boxes[k].hi[d] = most(boxes[2 * k].hi[d], boxes[2 * k + 1].hi[d]);
    }
}
void run(void) { ray_packet(W, H, LEAVES, boxes, out_depth); }
