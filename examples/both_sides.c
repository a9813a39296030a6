// One store for both sides
// Each side of the divergent branch stores to the same place. Two masked stores would be slow, so the
// values are blended where the lanes meet again, and stored once.
enum { N = 4099 };
float levels[N], out_levels[N];

void compress(int n, float knee, const float *restrict in, float *restrict out) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    if (in[i] > knee) out[i] = knee + 0.25f * (in[i] - knee);
    else if (in[i] < -knee) out[i] = -knee + 0.25f * (in[i] + knee);
    else out[i] = in[i];
  }
}

void setup(void) { for (int i = 0; i < N; i++) levels[i] = i * 37 % 101 / 50.0f - 1; }
void run(void) { compress(N, 0.5f, levels, out_levels); }
