// Ballots and broadcasts
// Neighbours mostly share a material. ballot() lists the lanes that are waiting, and extract() makes
// one lane's material uniform: its layers are then read with scalar loads, where they would be gathered.
#include <lanewise.h>
enum { N = 4099, MATERIALS = 8, LAYERS = 12 };
float clarity[MATERIALS][LAYERS], light[N], out_passed[N];
int materials[N];

void shine(int n, const int *restrict material, const float *restrict in, float *restrict passed) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int mine = material[i];
    float result = 0.0f;
    for (unsigned long long waiting = ballot(1); waiting != 0;) {
      int chosen = extract(mine, __builtin_ctzll(waiting));
      float left = in[i];
      for (int layer = 0; layer < LAYERS; layer++) left = left * clarity[chosen][layer] + 0.01f;
      if (mine == chosen) result = left;
      waiting &= ~ballot(mine == chosen);
    }
    passed[i] = result;
  }
}

void setup(void) {
  for (int m = 0; m < MATERIALS; m++)
    for (int layer = 0; layer < LAYERS; layer++) clarity[m][layer] = 1.0f - 0.01f * ((m + layer) % 7);
  for (int i = 0; i < N; i++) {
    materials[i] = i / 50 % MATERIALS;
    light[i] = i * 37 % 101;
  }
}
void run(void) { shine(N, materials, light, out_passed); }
