#include "checks.h"
unsigned start[333];
int steps[333], ends[333], cap = 60;
float roots[333];

void collatz(int n) {
#pragma lanewise refill(on)
#pragma omp simd
  for (int i = 0; i < n; i++) { // vectorized: they queue up
    unsigned v = start[i];
    int k = 0, odd = v & 1;
    if (v % 7 == 0) continue;
    while (v != 1 && k < cap) v = v & 1 ? 3 * v + 1 : v >> 1, k++;
    steps[i] = k + i;
    if (odd) ends[i] = v;
  }
}
void two_loops(int n, int rounds) {
#pragma lanewise refill(on)
#pragma omp simd
  for (int i = n - 1; i >= 0; i--) { // vectorized: they queue up
    float x = start[i];
    int k = 0;
    while (x > 300) x *= 0.5f;
    for (;; k++) {
      for (int r = 0; r < rounds; r++) x = x * 0.97f - 0.01f * r;
      if (x < 1) break;
      if (k > i) goto done;
    }
    roots[i] = x;
  done:
    steps[i] = k;
  }
}
void colliding(int n) {
#pragma lanewise refill(on)
#pragma omp simd
  for (int i = 0; i < n; i++) { // vectorized: lanes are not refilled
    int k = 0;
    while (k * k < start[i]) k++;
    ends[k] = i;
  }
}

int main(void) {
  FILL(start, 1 + draw(900));
  for (int n = 0; n <= 333; n += n < 3 ? 1 : 110) collatz(n), SHOW(steps), SHOW(ends), two_loops(n, 2), SHOW(steps), SHOW(roots);
  collatz(256), SHOW(steps), colliding(333), SHOW(ends);
}
