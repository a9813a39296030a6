// Each lane of a call computes what the function computes for that lane's argument alone.
#include "lanes.h"
#include <stdlib.h>
typedef struct { float x, y; } Point;
static const int primes[] = {2, 3, 5, 7, 11, 13, 17, 19};

static int branches(int x) {
  if (x < 0) x = -x;
  else if (x % 3 == 0 || x == 7) x += 100;
  else if (!(x & 1)) x *= 2;
  return x;
}
static int loops(int x) {
  int LANES sum = 0;
  while (x > 20) x -= 7;
  do sum += x--; while (x > 10);
  for (int i = 0; i < x; i++) {
    if ((i + x) % 3 == 0) continue;
    for (int j = 0;; j++) {
      if (j * i > x || j == 5) break;
      sum += j;
    }
    if (sum > 60) break;
  }
  return sum;
}
static int cases(int x) {
  int LANES result = 0;
  for (int round = 0; round < 3; round++) {
    switch ((x + round) % 9) {
    case 0: result += 1;
    case 1: result += 10; break;
    default: result += 100; continue;
    case 2 ... 3: return result - 1;
    case 4: if (x > 8) break;
    case 5: case 7: result *= 3;
    }
    result += 1000;
  }
  return result;
}
static int early(int x) {
  for (int i = 0; i < 8; i++)
    if (x % primes[i] == 0) return primes[i];
  return -1;
}
static int guarded(int x) { return (x != 0 && 100 / x > 9) + 2 * (x < 0 || x > 7 || primes[x] > 6) + 4 * (x ? 50 % x : 9); }
static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static int is_odd(int n);
static int is_even(int n) { if (n == 0) return 1; return is_odd(n - 1); }
static int is_odd(int n) { if (n == 0) return 0; return is_even(n - 1); }
static int recursion(int x) { return fibonacci(x & 7) * 2 + is_even(abs(x) % 11); }
static Point turned(Point p) { if (p.x > p.y) return (Point){p.y, -p.x}; return p.x < 0 ? (Point){1, 2} : p; }
static float structs(int x) { Point p = turned((Point){x, 5}); return p.x * 100 + p.y; }
static void order(int *low, int *high) { if (*low > *high) { int t = *low; *low = *high; *high = t; } }
static int pointers(int x) { int y = 20 - x; order(&x, &y); return x * 100 + y; }
static double widths(int x) {
  unsigned char small = x * 37;
  short middle = x * 5000;
  long long big = (long long)x << 35;
  _Bool truth = x & 6;
  if (small > 99) small >>= 1, big /= 3, truth = !truth;
  else if (big) middle--;
  return small + middle + (double)(big >> 20) + truth + (unsigned)(x * x * 0.75f);
}
static float library(int x) { return x > 0 ? sqrtf(x) + fminf(x, 9) + roundf(expf(x % 5)) : fabsf(x * 0.5f) + __builtin_popcount(x); }
static int overflowing(int x) { int big = x < 3 ? x : 2147483647; return x < 3 && big + 1 > 0 ? big * 1000 : 7; }
static int twice(int x) { return 2 * x; }
static int indirect(int x) { return (x & 1 ? twice : abs)(x); }

#ifdef __LANEWISE__
#define TRY(f) for (int from = -9; from < 40; from += N) { double f##_ = f(from + numbers()); SHOW(f##_); }
#else
#define TRY(f) for (int from = -9; from < 40; from += N) SHOW_EACH(f##_, f(from + i));
#endif

void run(void) {
  TRY(branches) TRY(loops) TRY(cases) TRY(early) TRY(guarded) TRY(recursion)
  TRY(structs) TRY(pointers) TRY(widths) TRY(library) TRY(indirect) TRY(overflowing)
}
