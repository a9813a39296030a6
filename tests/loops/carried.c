#include "checks.h"
#include <math.h>
int v[211], kept[212];
float x[211], d[211];
short narrow[211];

int sum(int n) {
  int s = 5;
  for (int i = 0; i < n; i++) s += v[i] * 3; // vectorized: `s` is a sum
  return s;
}
short narrow_sum(int n) {
  short s = 0;
  for (int i = 0; i < n; i++) if (narrow[i] > 9) s += narrow[i]; // vectorized: `s` is a sum
  return s;
}
float float_sum(int n) {
  float s = 0;
  for (int i = 0; i < n; i++) s += x[i]; // scalar: floating-point sum
  return s;
}
float sum_in_order(int n) {
  float s = -0.0f;
#pragma omp simd
  for (int i = 0; i < n; i++) if (x[i] > 2) s -= x[i] / 7; // vectorized: one by one, in order
  return s;
}
int least(int n) {
  int m = 1000;
  for (int i = 0; i < n; i++) m = v[i] < m ? v[i] : m; // vectorized: `m` is a minimum
  return m;
}
int first_least(int n) {
  int at = -1;
  float m = INFINITY;
  for (int i = 0; i < n; i++) if (x[i] < m) m = x[i], at = i; // vectorized: the first wins
  return at;
}
int last_most(int n) {
  int at = -1, m = 3;
  for (int i = 0; i < n; i++) if (v[i] >= m) m = v[i], at = 2 * i; // vectorized: the last wins
  return at + m;
}
int records(int n) {
  int count = 0, m = 0;
  for (int i = 0; i < n; i++) if (v[i] > m) m = v[i], count++; // scalar: `m` depends on its value
  return count;
}
int last_odd(int n) {
  int at = -5;
  for (int i = 0; i < n; i++) if (v[i] & 1) at = i; // vectorized: from the last iteration that assigns it
  return at;
}
float differences(int n) {
  float before = 1, earlier = 2;
  for (int i = 0; i < n; i++) { // vectorized: from its neighbour
    d[i] = x[i] - before * earlier;
    earlier = before;
    before = x[i];
  }
  return before + earlier;
}
int filter(int n) {
  int count = 1;
  for (int i = 0; i < n; i++) if (v[i] % 3 == 0) kept[count++] = v[i] + i; // vectorized: counts some of the iterations
  return count;
}
int *filter_through_pointer(int n, const int *from, int *to) {
  for (int i = 0; i < n; i++) if (from[i] > 6) *to++ = from[i]; // vectorized: counts some of the iterations
  return to;
}
int prefix(int n) {
  int s = 0;
  for (int i = 0; i < n; i++) kept[i] = s += v[i]; // scalar: `s` depends on its value
  return s;
}

int main(void) {
  FILL(v, draw(13)); FILL(x, draw(9) * 0.7f); FILL(narrow, draw(30000));
  x[40] = NAN, x[17] = -0.0f;
  for (int n = 0; n < 211; n += n < 4 ? 1 : 23) {
    printf("%d %d %d %d %d %d %d\n", sum(n), narrow_sum(n), least(n), first_least(n), last_most(n), records(n), last_odd(n));
    printf("%.9g %.9g %d\n", float_sum(n < 40 ? n : 40), sum_in_order(n), filter(n)); SHOW(kept);
    printf("%.9g %d\n", differences(n < 40 ? n : 39), (int)(filter_through_pointer(n, v, kept) - kept)); SHOW(d); SHOW(kept);
    printf("%d\n", prefix(n));
  }
  printf("%d\n", (int)(filter_through_pointer(200, v, v + 1) - v)); SHOW(v);
}
