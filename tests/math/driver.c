// Measures the loops of loops.c against the C library at the next higher precision.
//
// `driver SAMPLES` prints a line for each function: its name, its greatest error in ULP, and the arguments that gave
// it. A wrong special value, or a result that depends on the other lanes, is an infinite error. The exit status is 1
// if any function breaks its bound. `driver time` prints each one's speed-up over the C library's scalar function.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include "functions.h"
#include "samples.h"

enum { BATCH = 1021 }; // No multiple of a vector's width, so that every loop has a tail.

typedef void Loop(int n, const void *x, const void *y, void *out);

typedef struct {
  const char *name;
  bool single, binary;
  double bound, low, high;
  Loop *vector, *scalar;
  long double (*reference)(double x, double y);
} Function;

#define DEFINE(type, name, precise, arguments)                                                     \
  Loop vector_##name;                                                                              \
  static long double reference_##name(double x, double y) { return precise arguments(x, y); }      \
  static void scalar_##name(int n, const void *x, const void *y, void *out) {                      \
    for (int i = 0; i < n; i++) ((type *)out)[i] = name arguments(((type *)x)[i], ((type *)y)[i]); \
  }
#define DEFINE_BOTH(name, arguments, ...) \
  DEFINE(float, name##f, name, arguments) DEFINE(double, name, name##l, arguments)
FUNCTIONS(DEFINE_BOTH)

#define ENTRY(name, ...) {#name, __VA_ARGS__, vector_##name, scalar_##name, reference_##name},
#define ENTRIES(name, arguments, ...) \
  ENTRY(name##f, true, arguments##_IS_BINARY, __VA_ARGS__) ENTRY(name, false, arguments##_IS_BINARY, __VA_ARGS__)
enum { ONE_IS_BINARY = false, TWO_IS_BINARY = true };
static const Function ALL[] = {FUNCTIONS(ENTRIES)};

typedef union {
  _Alignas(64) float narrow[BATCH];
  double wide[BATCH];
} Column;

static Column xs, ys, results;

static void put(const Function *f, Column *column, int i, double value) {
  if (f->single) column->narrow[i] = value;
  else column->wide[i] = value;
}

static double get(const Function *f, const Column *column, int i) {
  return f->single ? column->narrow[i] : column->wide[i];
}

static bool same(double a, double b) { return isnan(a) ? isnan(b) : a == b && signbit(a) == signbit(b); }

static bool is_unspecified(const Function *f, double x, double y) {
  if (f->bound > 0) return false;
  if (f->name[0] == 'l') return !(fabs(x) < 0x1p62);
  return x == 0 && y == 0 && (!strncmp(f->name, "fmin", 4) || !strncmp(f->name, "fmax", 4));
}

// In units of the last place of the true result. Infinity counts as the power of two after the greatest real.
static double error_of(const Function *f, double got, long double want) {
  double nearest = f->single ? (float)want : (double)want;
  if (nearest == want || isnan(want) || f->bound == 0) return same(got, nearest) ? 0 : INFINITY;
  if (isnan(got) || !signbit(got) != !signbit(want)) return INFINITY;
  if (isinf(got) && got == nearest) return 0;
  int least = f->single ? FLT_MIN_EXP : DBL_MIN_EXP, digits = f->single ? FLT_MANT_DIG : DBL_MANT_DIG, exponent;
  long double value = isinf(got) ? copysignl(f->single ? 0x1p128L : 0x1p1024L, got) : got;
  frexpl(want, &exponent);
  return ldexpl(fabsl(value - want), digits - (exponent < least ? least : exponent));
}

typedef struct {
  double error, x, y;
} Worst;

static double alone(const Function *f, double x, double y) {
  static Column one_x, one_y, result;
  put(f, &one_x, 0, x);
  put(f, &one_y, 0, y);
  f->vector(1, &one_x, &one_y, &result);
  return get(f, &result, 0);
}

static void measure_batch(const Function *f, int count, Worst *worst) {
  f->vector(count, &xs, &ys, &results);
  for (int i = 0; i < count; i++) {
    double x = get(f, &xs, i), y = get(f, &ys, i), got = get(f, &results, i);
    if (is_unspecified(f, x, y)) continue;
    double error = i % 7 == 0 && !same(got, alone(f, x, y)) ? INFINITY : error_of(f, got, f->reference(x, y));
    if (error > worst->error) *worst = (Worst){error, x, y};
  }
}

static double special(int index) { return index & 1 ? -SPECIAL[index / 2] : SPECIAL[index / 2]; }

static Worst measure(const Function *f, long samples) {
  Worst worst = {0};
  for (int second = 0; second < (f->binary ? 2 * COUNT(SPECIAL) : 1); second++) {
    for (int i = 0; i < 2 * COUNT(SPECIAL); i++) {
      put(f, &xs, i, special(i));
      put(f, &ys, i, special(second));
    }
    measure_batch(f, 2 * COUNT(SPECIAL), &worst);
  }
  for (long done = 0; done < samples; done += BATCH) {
    for (int i = 0; i < BATCH; i++) {
      put(f, &xs, i, first_argument(f->single, f->low, f->high));
      put(f, &ys, i, f->binary ? second_argument(f->single, f->low, f->high, get(f, &xs, i)) : 0);
    }
    measure_batch(f, BATCH, &worst);
  }
  return worst;
}

static double seconds(Loop *loop) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int round = 0; round < 10; round++) loop(BATCH, &xs, &ys, &results);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return end.tv_sec - start.tv_sec + 1e-9 * (end.tv_nsec - start.tv_nsec);
}

// The two take turns, so that noise hits both alike, and each keeps its best time.
static double speedup(const Function *f) {
  for (int i = 0; i < BATCH; i++) {
    put(f, &xs, i, between(f->low, f->high));
    put(f, &ys, i, between(f->low, f->high));
  }
  double scalar = INFINITY, vector = INFINITY;
  for (int turn = 0; turn < 50; turn++) {
    scalar = fmin(scalar, seconds(f->scalar));
    vector = fmin(vector, seconds(f->vector));
  }
  return scalar / vector;
}

int main(int argc, char **argv) {
  if (argc != 2) return fprintf(stderr, "usage: %s SAMPLES|time\n", argv[0]), 2;
  bool failed = false;
  for (const Function *f = ALL; f < ALL + COUNT(ALL); f++) {
    state = 0x9e3779b97f4a7c15;
    if (!strcmp(argv[1], "time")) {
      printf("%s %.1f\n", f->name, speedup(f));
      continue;
    }
    Worst worst = measure(f, atol(argv[1]));
    bool broken = worst.error > 0 && worst.error >= f->bound;
    printf("%s %.3f %a %a%s\n", f->name, worst.error, worst.x, worst.y, broken ? " FAILED" : "");
    failed |= broken;
  }
  return failed;
}
