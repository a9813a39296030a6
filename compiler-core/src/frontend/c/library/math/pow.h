// x^y = e^(y log x). The exponential multiplies the logarithm's error by up to 745, so that is computed as a pair.
#include "exp.h"

#define THIRD PICK(0x1.555556p-2f, 0x1.5555555555555p-2)
#define THIRD_LO PICK(-0x1.555556p-27f, 0x1.5555555555555p-56)

// atanh s = s + s^3/3 + s^5 atanh_tail(s^2) for |s| <= 0.1716, with a relative error of 2^-36.8 or 2^-73.5.
static inline real atanh_tail(real z) {
#if SINGLE
  return POLY3(z, 0x1.999ap-3f, 0x1.24527cp-3f, 0x1.dfa266p-4f);
#else
  return POLY8(z, 0x1.9999999999996p-3, 0x1.2492492492f51p-3, 0x1.c71c71c5968fp-4, 0x1.745d182957145p-4,
               0x1.3b1364c9117cdp-4, 0x1.11206f38b7955p-4, 0x1.de3d6e94f0195p-5, 0x1.eac5d129c8d11p-5);
#endif
}

// log x = k log 2 + 2 atanh s, where x = 2^k m and s = (m - 1) / (m + 1).
static inline Pair precise_log(real x) {
  Split parts = split(x, 0x1.6a09e6p-1f);
  real k = parts.exponent, f = parts.mantissa - 1;
  Pair divisor = exact_sum(2, f);
  real inverse = 1 / divisor.hi, s = f * inverse;
  real s_lo = MLA(-s, divisor.lo, FUSED(-s, divisor.hi, f)) * inverse;

  real z = s * s, z_lo = FUSED(s, s, -z);
  real cube = s * z, cube_lo = MLA(s, z_lo, FUSED(s, z, -cube));
  real tail = atanh_tail(z), series = MLA(z, tail, THIRD);
  real series_lo = MLA(z_lo, tail, THIRD_LO) + FUSED(z, tail, THIRD - series);

  // s_lo enters through the derivative of atanh, 1 + z + z^2 + ...
  real half = MLA(cube, series, s), half_lo = MLA(s_lo, POLY3(z, 1, 1, 1.03f), FUSED(cube, series, s - half));
  half_lo = MLA(cube_lo, series, MLA(cube, series_lo, half_lo));
  Pair sum = exact_mla(2, half, k * LN2);
  return (Pair){sum.hi, MLA(2, half_lo, MLA(k, LN2_LO, sum.lo))};
}

// The cases of C's Annex F. `y` is |x|^exponent wherever that has been computed.
static inline real pow_special(real x, real exponent, real y) {
  real a = ABS(x), half = 0.5f * exponent;
  _Bool endless = ABS(exponent) == INFINITE, whole = BUILTIN(trunc)(exponent) == exponent;
  real limit = (a < 1) == (exponent < 0) ? INFINITE : 0;
  y = (a == 0) | (a == INFINITE) | endless ? limit : y;
  y = whole & (BUILTIN(trunc)(half) != half) ? FLIP(y, SIGN_OF(x)) : y;
  y = (x < 0) & (a < INFINITE) & !whole ? NOT_A_NUMBER : y;
  y = (x != x) | (exponent != exponent) ? x + exponent : y;
  return (exponent == 0) | (x == 1) | ((a == 1) & endless) ? 1 : y;
}

static inline real power(real x, real exponent) {
  Pair ln = precise_log(ABS(x));
  real t = exponent * ln.hi;
  real y = exp_of_pair(t, MLA(exponent, ln.lo, FUSED(exponent, ln.hi, -t)));
  if (RARELY(!((x > 0) & (x < INFINITE) & (ABS(exponent) < INFINITE)))) y = pow_special(x, exponent, y);
  return y;
}
