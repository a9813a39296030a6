// Seeded arguments that cover a function's whole range, and dwell where its algorithm is weakest.
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define COUNT(array) (int)(sizeof array / sizeof *array)

static uint64_t state;

static uint64_t random_bits(void) {
  state ^= state << 13;
  state ^= state >> 7;
  return state ^= state << 17;
}

static int below(int n) { return (random_bits() >> 20) % n; }
static double between(double low, double high) { return low + (high - low) * ((random_bits() >> 11) * 0x1p-53); }
static double either_sign(double x) { return below(2) ? x : -x; }
static double magnitude(int least, int most) { return ldexp(between(1, 2), least + below(most - least + 1)); }

// Each is tried with both signs, and with every other as the second argument.
static const double SPECIAL[] = {
    0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 10, 27, 100, 1000, 1e10, 1e22, 1e300, INFINITY, NAN,
    // The ends of both types, and of their integers.
    FLT_TRUE_MIN, FLT_MIN - FLT_TRUE_MIN, FLT_MIN, FLT_MAX, 0x1p23 + 1, 0x1p24 - 1, 0x1p24, 0x1p23 - 0.5,
    DBL_TRUE_MIN, DBL_MIN - DBL_TRUE_MIN, DBL_MIN, DBL_MAX, 0x1p52 + 1, 0x1p53 - 1, 0x1p53, 0x1p52 - 0.5,
    // The neighbours of 1/2 and 1.
    0.5 - 0x1p-25, 0.5 + 0x1p-24, 1 - 0x1p-24, 1 + 0x1p-23, 0.5 - 0x1p-54, 0.5 + 0x1p-53, 1 - 0x1p-53, 1 + 0x1p-52,
    // Where the exponentials overflow and vanish.
    0x1.62e42ep6, 0x1.62e43p6, 0x1.9fe368p6, 128, 149, 150, 0x1.62e42fefa39efp9, 0x1.62e42fefa39fp9,
    0x1.74910d52d3051p9, 1024, 1074, 1075,
    // Very close to multiples of pi/2.
    M_PI_2, M_PI, 0x1.2d97c8p2, 0x1.f9cbe2p7, 0x1.47d0fep34, 0x1.f37c8ap95, 0x1.6c6cbc45dc8dep5,
    0x1.b951f1572eba5p23, 0x1.6ac5b262ca1ffp849,
};

// Arguments at which some function changes its method.
static const double SEAMS[] = {
    0.265, M_LN2 / 2, 0.5, 0.6875, M_SQRT1_2, M_PI_4, 1, 1.375, M_SQRT2, 2, 6400, 0x1p16, 1e8, 0x1p36,
};

static double any_real(bool single) {
  uint64_t bits = random_bits();
  union { uint32_t bits; float value; } narrow = {bits >> 32};
  union { uint64_t bits; double value; } wide = {bits};
  double x = single ? narrow.value : wide.value;
  return isnan(x) ? NAN : x; // C does not say what a signalling NaN does.
}

// The logarithm of the least subnormal, and a little more.
static double log_range(bool single) { return single ? 105 : 747; }

static double first_argument(bool single, double low, double high) {
  int digits = single ? FLT_MANT_DIG : DBL_MANT_DIG;
  switch (below(12)) {
  case 0: case 1: return any_real(single);
  case 2: return either_sign(ldexp(magnitude(0, digits + 3), single ? -149 : -1074));
  case 3: return either_sign(magnitude(-digits, 40));
  case 4: return between(-1, 1) * log_range(single) * (below(2) ? 1 : M_LOG2E);
  case 5: return floor(magnitude(0, 40)) * 1.57079632679489661923L;
  case 6: return either_sign(SEAMS[below(COUNT(SEAMS))] * (1 + either_sign(magnitude(-digits, -4))));
  case 7: return either_sign(SEAMS[below(COUNT(SEAMS))] * between(0.95, 1.05));
  case 8: return between(-2, 2);
  default: return between(low, high);
  }
}

static double second_argument(bool single, double low, double high, double x) {
  switch (below(6)) {
  case 0: case 1: return between(-1, 1) * log_range(single) / log(fabs(x)); // Spreads x^y over the whole range.
  case 2: return x * either_sign(below(2) ? magnitude(-2, 1) : magnitude(-60, 30));
  case 3: return below(2) ? below(41) - 20 : x / floor(magnitude(0, 54));
  default: return first_argument(single, low, high);
  }
}
