// examples/vecimp_search.c, with AVX2 intrinsics.
#include <immintrin.h>
enum { RECORDS = 2048, QUERIES = 1024, LANES = 8 };
typedef struct { int key, value; } Record;
typedef struct { __m256i key, value; } Block;

extern Record plain[RECORDS];
extern Block blocks[RECORDS / LANES];
extern int out_values[QUERIES], out_from_plain;

static int find(int low, int high) {
  __m256i lows = _mm256_set1_epi32(low), highs = _mm256_set1_epi32(high);
  for (int i = 0; i < RECORDS / LANES; i++) {
    __m256i key = blocks[i].key;
    __m256i hit = _mm256_andnot_si256(_mm256_cmpgt_epi32(key, highs), _mm256_cmpgt_epi32(key, lows));
    if (_mm256_movemask_ps(_mm256_castsi256_ps(hit))) {
      __m256i value = _mm256_and_si256(hit, blocks[i].value);
      __m128i half = _mm_or_si128(_mm256_castsi256_si128(value), _mm256_extracti128_si256(value, 1));
      half = _mm_or_si128(half, _mm_srli_si128(half, 8));
      return _mm_cvtsi128_si32(_mm_or_si128(half, _mm_srli_si128(half, 4)));
    }
  }
  return -1;
}

void run_with_intrinsics(void) {
  for (int i = 0; i < QUERIES; i++) out_values[i] = find(19 * i, 19 * i + 7);
  int i = 0;
  while (i < RECORDS && !(95 < plain[i].key && plain[i].key <= 102)) i++;
  out_from_plain = i < RECORDS ? plain[i].value : -1;
}

void *const results = out_values;
const int result_bytes = sizeof out_values;
