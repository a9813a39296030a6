// Arrays of structs
// Each member's address has a stride of three floats, and together they leave no gap. So the accesses
// are interleaved: three wide loads and some shuffles stand in for three gathers, and likewise the stores.
#include <math.h>
enum { N = 4099 };
typedef struct { float x, y, z; } Vec;
Vec vectors[N], out_unit[N];

void normalize(int n, const Vec *restrict v, Vec *restrict unit) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float x = v[i].x, y = v[i].y, z = v[i].z;
    float scale = 1.0f / sqrtf(x * x + y * y + z * z);
    unit[i].x = x * scale;
    unit[i].y = y * scale;
    unit[i].z = z * scale;
  }
}

void setup(void) { for (int i = 0; i < N; i++) vectors[i] = (Vec){i % 7 - 3, i % 11 - 5, 1 + i % 5}; }
void run(void) { normalize(N, vectors, out_unit); }
