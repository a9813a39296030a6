// Reductions that the program declares.
#include <math.h>
#include "show.h"
enum { N = 37 };
int data[N];

typedef struct { float x, y; short hits; } Point;
#pragma omp declare reduction(+ : Point : omp_out.x += omp_in.x, omp_out.y = omp_in.y + omp_out.y, omp_out.hits += omp_in.hits)

typedef struct { float low, high; } Range;
#pragma omp declare reduction(span : Range : omp_out.low = fminf(omp_in.low, omp_out.low), \
    omp_out.high = omp_in.high < omp_out.high ? omp_out.high : omp_in.high) initializer(omp_priv = omp_orig)

typedef struct { int value, at; } Place;
#pragma omp declare reduction(least : Place : omp_out = omp_in.value < omp_out.value ? omp_in : omp_out) \
    initializer(omp_priv = (Place){1000, -1})

static int gcd(int a, int b) { return b ? gcd(b, a % b) : a; }
#pragma omp declare reduction(gcd : int, long : omp_out = gcd(omp_out, omp_in))

typedef struct { int bins[4]; } Few;
typedef struct { int bins[64]; } Many;
__attribute__((noinline)) static void clear(int *bins, int n) { while (n--) bins[n] = 0; }
__attribute__((noinline)) static void add(int *to, const int *from, int n) { while (n--) to[n] += from[n]; }
#pragma omp declare reduction(merge : Few, Many : add(omp_out.bins, omp_in.bins, sizeof omp_in / sizeof(int))) \
    initializer(clear((int *)&omp_priv, sizeof omp_orig / sizeof(int)))

Point global = {1, 2, 3};

static void by_member(int n) {
  Range range = {0, 1};
#pragma omp simd reduction(+ : global) reduction(span : range)
  for (int i = 0; i < n; i++) { // vectorized
    global.x += data[i], global.y += i;
    if (data[i] > 0) global.hits++;
    range.low = fminf(range.low, data[i]), range.high = fmaxf(range.high, data[i]);
  }
  SHOW(global.x), SHOW(global.y), SHOW(global.hits), SHOW(range.low), SHOW(range.high);
#pragma omp simd collapse(2) reduction(+ : global)
  for (int row = 0; row < 3; row++) // vectorized
    for (int i = 0; i < n; i++) global.x += row * data[i];
  SHOW(global.x);
}

typedef struct { float v[2]; } Pair;
#pragma omp declare reduction(elements : Pair : omp_out.v[0] += omp_in.v[0], omp_out.v[1] += omp_in.v[1])
#ifdef __LANEWISE__
#pragma omp declare reduction(literal : Pair : omp_out = (Pair){{omp_out.v[0] + omp_in.v[0], omp_out.v[1] + omp_in.v[1]}})
#else // gcc 12 crashes on that.
#define literal elements
#endif

// With two terms in an iteration, these sums could not be vectorized in order.
static void by_element(int n) {
  Pair a = {{1, 2}}, b = {{3, 4}};
#pragma omp simd reduction(elements : a) reduction(literal : b)
  for (int i = 0; i < n; i++) // vectorized
    for (int k = 0; k < 2; k++) a.v[k] += data[i], a.v[k] += k, b.v[k] += i, b.v[k] += k;
  SHOW(a.v[0]), SHOW(a.v[1]), SHOW(b.v[0]), SHOW(b.v[1]);
}

static void by_expression(int n) {
  Place place = {500, -2};
#pragma omp simd reduction(least : place)
  for (int i = 0; i < n; i++) // vectorized
    if (data[i] * 64 - i < place.value) place = (Place){data[i] * 64 - i, i};
  SHOW(place.value), SHOW(place.at);

  long divisor = 84;
  int (*const common)(int, int) = gcd, gcd = 6;
#pragma omp simd reduction(gcd : divisor)
  for (int i = 0; i < n; i++) divisor = common(divisor, gcd * (i + 2)); // scalar
  SHOW(divisor);

  // The combiner, and not the body, says what becomes of the original.
#pragma omp declare reduction(gcd : int : omp_out -= omp_in)
  int rest = 1000;
#pragma omp simd reduction(gcd : rest)
  for (int i = 0; i < n; i++) rest += data[i]; // vectorized
  SHOW(rest);
}

static void in_memory(int n) {
  Few few = {{1}};
  Many many = {{2}};
#pragma omp simd reduction(merge : few)
  for (int i = 0; i < n; i++) few.bins[data[i] & 3]++; // scalar
#pragma omp simd reduction(merge : many)
  for (int i = 0; i < n; i++) many.bins[data[i] & 3]++; // scalar
  SHOW_INTS(few), SHOW_INTS(many);
}

int main(void) {
  for (int i = 0; i < N; i++) data[i] = i * i % 23 - 7;
  by_member(N), by_element(N), by_expression(N), in_memory(N);
}
