// What the programs share. Lanewise runs them on vectors of N lanes, and gcc runs their plain meaning.
#include <math.h>
#include <stdio.h>
#include <string.h>
#define EACH(i) for (int i = 0; i < N; i++)
#ifdef __LANEWISE__
#include <lanewise.h>
#define LANES block[N]
#define SHOW(vector) do { printf("%s:", #vector); EACH(i) printf(" %.9g", (double)get(vector, i)); printf("\n"); } while (0)
static int LANES numbers(void) {
  int LANES lane = 0;
  EACH(i) set(lane, i, i);
  return lane;
}
#else
#define LANES
// Shows, under the name of a vector, what `value` gives for each lane `i`.
#define SHOW_EACH(vector, value) do { printf("%s:", #vector); EACH(i) printf(" %.9g", (double)(value)); printf("\n"); } while (0)
#endif
