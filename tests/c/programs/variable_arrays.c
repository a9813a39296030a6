// Arrays whose lengths are known only at run time.
#include "show.h"

static double trace(int n, int m, double a[*][*]);
static double trace(int n, int m, double a[n][m]) {
  double sum = 0;
  m = 0; // The type keeps the length that it had on entry.
  for (int i = 0; i < n; i++) sum += a[i][i];
  return sum + sizeof *a;
}

static int leave_early(int n) {
  for (int round = 0;; round++) {
    int outer[n];
    outer[n - 1] = round;
    {
      _Alignas(64) char inner[n + round];
      if ((long)inner % 64) return -1;
      if (round == 1) continue;
      if (round == 3) goto done;
      if (sizeof inner > 100) return outer[n - 1];
    }
  }
done:
  return 7;
}

int main(void) {
  int n = 3, m = 5;
  double a[n][m];
  for (int i = 0; i < n * m; i++) a[i / m][i % m] = i;
  SHOW_REAL(trace(n, m, a));
  double (*row)[m] = a;
  row++;
  SHOW((row + 1 - a) + (*row)[1] + sizeof a);
  typedef short Cube[n++][2][m];
  m = 100;
  Cube cube;
  SHOW(sizeof cube + sizeof cube[0] + sizeof cube[0][0] + sizeof(char[n]));
  SHOW(((double (*)[n - 2])a)[3][1]);
  SHOW(leave_early(4) + leave_early(99));

  // Each round frees its array, or this would take 100 GB.
  int rounds = 0;
again:;
  char large[m * 10000];
  large[rounds] = 1;
  if (++rounds < 100000) goto again;
  SHOW(large[rounds - 1]);
}
