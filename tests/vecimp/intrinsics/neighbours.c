// examples/vecimp_neighbours.c, with AVX2 intrinsics.
#include <immintrin.h>
enum { K = 8, LEAVES = 256, LEAF = 16, QUERIES = 64 * 64, LANES = 8 };
typedef struct { float x, y; } Point;
typedef struct { Point low, high; } Box;
typedef struct { __m256 x, y; } Points;

extern Point points[LEAVES * LEAF];
extern Box boxes[2 * LEAVES];
extern Points queries[QUERIES / LANES];
extern int out_nearest[QUERIES][K];

static inline __m256 squared(__m256 x, __m256 y) { return _mm256_add_ps(_mm256_mul_ps(x, x), _mm256_mul_ps(y, y)); }
static inline __m256 less(__m256 a, __m256 b) { return _mm256_cmp_ps(a, b, _CMP_LT_OQ); }

static inline __m256 outside(__m256 at, float low, float high) {
  __m256 gap = _mm256_max_ps(_mm256_sub_ps(_mm256_set1_ps(low), at), _mm256_sub_ps(at, _mm256_set1_ps(high)));
  return _mm256_max_ps(gap, _mm256_setzero_ps());
}

static inline __m256 to_box(Points from, const Box *box) {
  return squared(outside(from.x, box->low.x, box->high.x), outside(from.y, box->low.y, box->high.y));
}

static void search(Points query, int first) {
  // The numbers of the points are blended as floats.
  __m256 distances[K], numbers[K];
  for (int k = 0; k < K; k++) distances[k] = _mm256_set1_ps(1e30f), numbers[k] = _mm256_castsi256_ps(_mm256_set1_epi32(-1));
  int stack[32], top = 0;
  stack[top++] = 1;
  while (top > 0) {
    int node = stack[--top];
    if (!_mm256_movemask_ps(less(to_box(query, &boxes[node]), distances[K - 1]))) continue;
    if (node < LEAVES) {
      __m256 right_is_nearer = less(to_box(query, &boxes[2 * node + 1]), to_box(query, &boxes[2 * node]));
      int nearer = 2 * node + (_mm256_movemask_ps(right_is_nearer) & 1);
      stack[top++] = nearer ^ 1;
      stack[top++] = nearer;
      continue;
    }
    for (int i = (node - LEAVES) * LEAF; i < (node - LEAVES + 1) * LEAF; i++) {
      __m256 dx = _mm256_sub_ps(_mm256_broadcast_ss(&points[i].x), query.x);
      __m256 dy = _mm256_sub_ps(_mm256_broadcast_ss(&points[i].y), query.y);
      __m256 distance = squared(dx, dy), number = _mm256_castsi256_ps(_mm256_set1_epi32(i));
      for (int k = K - 1; k >= 0; k--) {
        __m256 nearer = less(distance, distances[k]);
        if (!_mm256_movemask_ps(nearer)) break;
        if (k < K - 1) {
          distances[k + 1] = _mm256_blendv_ps(distances[k + 1], distances[k], nearer);
          numbers[k + 1] = _mm256_blendv_ps(numbers[k + 1], numbers[k], nearer);
        }
        distances[k] = _mm256_blendv_ps(distances[k], distance, nearer);
        numbers[k] = _mm256_blendv_ps(numbers[k], number, nearer);
      }
    }
  }
  for (int k = 0; k < K; k++) {
    int found[LANES];
    _mm256_storeu_si256((__m256i *)found, _mm256_castps_si256(numbers[k]));
    for (int lane = 0; lane < LANES; lane++) out_nearest[first + lane][k] = found[lane];
  }
}

void run_with_intrinsics(void) {
  for (int i = 0; i < QUERIES / LANES; i++) search(queries[i], i * LANES);
}

void *const results = out_nearest;
const int result_bytes = sizeof out_nearest;
