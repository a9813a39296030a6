// examples/vecimp_n_body.c, with AVX2 intrinsics.
#include <immintrin.h>
enum { BODIES = 1024, LANES = 8, BLOCKS = BODIES / LANES };
typedef struct { float x[LANES], y[LANES], z[LANES], mass[LANES]; } Block;

extern Block bodies[BLOCKS];
extern float out_pull[BODIES][3];

void run_with_intrinsics(void) {
  for (int i = 0; i < BLOCKS; i++) {
    __m256 x = _mm256_load_ps(bodies[i].x), y = _mm256_load_ps(bodies[i].y), z = _mm256_load_ps(bodies[i].z);
    __m256 sum_x = _mm256_setzero_ps(), sum_y = sum_x, sum_z = sum_x;
    for (const Block *from = bodies; from < bodies + BLOCKS; from++)
      for (int lane = 0; lane < LANES; lane++) {
        __m256 dx = _mm256_sub_ps(_mm256_broadcast_ss(&from->x[lane]), x);
        __m256 dy = _mm256_sub_ps(_mm256_broadcast_ss(&from->y[lane]), y);
        __m256 dz = _mm256_sub_ps(_mm256_broadcast_ss(&from->z[lane]), z);
        __m256 flat = _mm256_add_ps(_mm256_mul_ps(dx, dx), _mm256_mul_ps(dy, dy));
        __m256 softened = _mm256_add_ps(_mm256_add_ps(flat, _mm256_mul_ps(dz, dz)), _mm256_set1_ps(0.01f));
        __m256 cubed = _mm256_mul_ps(softened, _mm256_sqrt_ps(softened));
        __m256 strength = _mm256_div_ps(_mm256_broadcast_ss(&from->mass[lane]), cubed);
        sum_x = _mm256_add_ps(sum_x, _mm256_mul_ps(dx, strength));
        sum_y = _mm256_add_ps(sum_y, _mm256_mul_ps(dy, strength));
        sum_z = _mm256_add_ps(sum_z, _mm256_mul_ps(dz, strength));
      }
    for (int lane = 0; lane < LANES; lane++) {
      float *pull = out_pull[i * LANES + lane];
      pull[0] = sum_x[lane], pull[1] = sum_y[lane], pull[2] = sum_z[lane];
    }
  }
}

void *const results = out_pull;
const int result_bytes = sizeof out_pull;
