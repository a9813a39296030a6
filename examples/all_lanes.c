// A branch that all lanes take
// Loads and stores under a divergent branch need masks, which some targets must emulate lane by lane.
// This branch is marked as likely, so it gets a copy without masks, for when every lane is in it.
enum { N = 4099 };
int alive[N];
float speeds[N], out_position[N], out_energy[N];

void advance(int n, float dt, const int *restrict live, const float *restrict speed, float *restrict position,
             float *restrict energy) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    if (__builtin_expect(live[i] != 0, 1)) {
      position[i] = dt * speed[i];
      energy[i] = 0.5f * speed[i] * speed[i];
    }
  }
}

void setup(void) {
  for (int i = 0; i < N; i++) {
    alive[i] = i % 500 != 3;
    speeds[i] = i * 37 % 101;
  }
}
void run(void) { advance(N, 0.25f, alive, speeds, out_position, out_energy); }
