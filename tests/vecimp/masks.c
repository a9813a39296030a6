// What looks across the lanes: scalar statements, the mask, and the operations on whole vectors.
#include "lanes.h"

#ifdef __LANEWISE__
static int calls;
static int active_lanes(void) { return calls++, popcount(true); }

static int first_above(int values, int scalar least) {
  for (int round = 0;; round++, values *= 2)
    if (values > least) {
      bool mask = [current_mask, current_mask];
      scalar return 100 * round + bitscan(mask, 0);
    }
}

void run(void) {
  int lane = numbers();
  if (lane >= N) printf("nobody\n"), calls += 100;
  else printf("everybody\n");
  if (lane == 0 || lane == 9999) printf("then\n");
  else printf("else\n");
  if (!(lane & 1)) printf("even: %d\n", active_lanes()), printf("lane %d\n", lane);
  int left = lane, rounds = 0;
  while (left > 0) left--, rounds++;
  printf("%d calls, %d rounds, %d\n", calls, rounds, first_above(lane, 2 * N));

  int LANES marked = 0;
  if (lane % 3 == 1) {
    int sign = [lane, -lane];
    printf("%d %d %d\n", any(lane == 0), all(lane > 0), none(lane == 1));
    scalar marked = sign;
    marked += 1000;
    scalar {
      short block[4] other = <5, 6, 7, 8>;
      if (other > 6) other = 0;
      printf("%d %d\n", get(other, 1), get(other, 2));
    }
  }
  SHOW(marked);

  int kinds = lane * lane % 3;
  if (lane > 0) {
    bool mask = [current_mask, false];
    scalar for (int i = bitscan(mask, 0); i >= 0; i = bitscan(mask, i + 1)) {
      printf("kind %d\n", get(kinds, i));
      mask &= kinds != get(kinds, i);
    }
  }
  for (int by = 0; by <= N; by += 1 + by) {
    float shifted = whole_reg_shr(lane + 0.5f, by);
    SHOW(shifted);
  }
  int turned = shuffle(lane * 10, lane + 1);
  SHOW(turned);
}
#else
void run(void) {
  printf("everybody\nthen\nelse\neven: %d\n", N / 2);
  EACH(i) if (i % 2 == 0) printf("lane %d\n", i);
  int round = 0, first = 0;
  while ((N - 1) << round <= 2 * N) round++;
  while (first << round <= 2 * N) first++;
  printf("1 calls, %d rounds, %d\n0 1 0\n6 0\n", N - 1, 100 * round + first);
  SHOW_EACH(marked, i % 3 == 1 ? i + 1000 : -i);
  printf(N > 3 ? "kind 1\nkind 0\n" : "kind 1\n");
  for (int by = 0; by <= N; by += 1 + by) SHOW_EACH(shifted, i + by < N ? i + by + 0.5f : 0);
  SHOW_EACH(turned, (i + 1) % N * 10);
}
#endif
