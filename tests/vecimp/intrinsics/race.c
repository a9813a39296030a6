// Times an example against its twin. They take turns on the same data, and each keeps its best time.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
enum { ROUNDS = 500 };

void setup(void), run(void), run_with_intrinsics(void);
extern void *const results;
extern const int result_bytes;

static double microseconds(void (*work)(void)) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  work();
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (end.tv_sec - start.tv_sec) * 1e6 + (end.tv_nsec - start.tv_nsec) / 1e3;
}

int main(void) {
  setup();
  run();
  void *expected = memcpy(malloc(result_bytes), results, result_bytes);
  memset(results, 0, result_bytes);
  run_with_intrinsics();
  if (memcmp(expected, results, result_bytes) != 0) return fputs("the results differ\n", stderr), 1;

  double best[2] = {1e30, 1e30};
  for (int turn = 0; turn < 2 * ROUNDS; turn++) {
    double time = microseconds(turn % 2 ? run_with_intrinsics : run);
    if (time < best[turn % 2]) best[turn % 2] = time;
  }
  printf("%.0f | %.0f | %.2f\n", best[0], best[1], best[0] / best[1]);
}
