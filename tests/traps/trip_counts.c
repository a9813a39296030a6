// Loops that end at the edge of their counter's type, overshoot their bound, or never start. The counter lives on.
#include <limits.h>
enum { MOST = 36 };
int out_cells[5][MOST][MOST + 1], out_counters[5][MOST];

__attribute__((noinline)) void count(int n) {
  int i;
  for (i = INT_MAX - n; i < INT_MAX; i++) out_cells[0][n][INT_MAX - i] = i;
  out_counters[0][n] = i;
#pragma omp simd
  for (i = INT_MIN + n; i > INT_MIN; i--) out_cells[1][n][i - INT_MIN] = i;
  unsigned left = n;
  while (left--) out_cells[2][n][left] = left * left;
  out_counters[2][n] = left;
  for (i = 5; i <= n; i += 3) out_cells[3][n][i] = n - i;
  out_counters[3][n] = i;
  unsigned char byte = 240;
  for (i = 0; byte != (unsigned char)(240 + n); byte++) out_cells[4][n][i++] = byte;
  out_counters[4][n] = byte;
}

void run(void) { for (int n = 0; n < MOST; n++) count(n); }
