// The counter of a divergent loop
// The lanes that are still in the loop agree on k, so it is uniform there, and steps[k] is one scalar
// load. They leave at different times, so the same k is varying after the loop.
enum { N = 4099, STEPS = 64 };
int step_sizes[STEPS], goals[N], out_taken[N];

void climb(int n, const int *restrict steps, const int *restrict goal, int *restrict taken) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int k = 0, left = goal[i];
    while (left > 0) {
      left -= steps[k];
      k++;
    }
    int left_at = k;
    taken[i] = left_at;
  }
}

void setup(void) {
  for (int k = 0; k < STEPS; k++) step_sizes[k] = 2 + k % 3;
  for (int i = 0; i < N; i++) goals[i] = i * 37 % 101;
}
void run(void) { climb(N, step_sizes, goals, out_taken); }
