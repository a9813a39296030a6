// k-means clustering
// Each lane finds the nearest centre to its point. The loops over centres and dimensions are uniform, and
// give up on a centre once all() lanes have a nearer one. Moving the centres is left to scalar code.
#include <lanewise.h>
enum { N = 2051, K = 64, DIMENSIONS = 4, ROUNDS = 4 };
float points[DIMENSIONS][N], out_centres[K][DIMENSIONS];
int out_cluster[N];

void assign(int n, int clusters, int dimensions, int *restrict cluster) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float best = 1e30f;
    int chosen = 0;
    for (int k = 0; k < clusters; k++) {
      float squared = 0.0f;
      for (int d = 0; d < dimensions; d++) {
        float away = points[d][i] - out_centres[k][d];
        squared += away * away;
        if (all(squared >= best)) break;
      }
      if (squared < best) best = squared, chosen = k;
    }
    cluster[i] = chosen;
  }
}

static void move_centres(void) {
  float sum[K][DIMENSIONS] = {{0.0f}};
  int members[K] = {0};
  for (int i = 0; i < N; i++) {
    members[out_cluster[i]]++;
    for (int d = 0; d < DIMENSIONS; d++) sum[out_cluster[i]][d] += points[d][i];
  }
  for (int k = 0; k < K; k++)
    for (int d = 0; d < DIMENSIONS && members[k] > 0; d++) out_centres[k][d] = sum[k][d] / members[k];
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }

void setup(void) {
  for (int d = 0; d < DIMENSIONS; d++) {
    float middle = 0.0f;
    for (int i = 0; i < N; i++) {
      if (i % 64 == 0) middle = noise();
      points[d][i] = middle + 0.2f * noise();
    }
  }
}

void run(void) {
  for (int k = 0; k < K; k++)
    for (int d = 0; d < DIMENSIONS; d++) out_centres[k][d] = points[d][k * 37 % K * (N / K)];
  for (int round = 0; round < ROUNDS; round++) {
    assign(N, K, DIMENSIONS, out_cluster);
    move_centres();
  }
}
