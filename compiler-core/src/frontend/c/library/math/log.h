// log x = k log 2 + log(1 + f), where x = 2^k (1 + f).
#include "polynomial.h"
#include "scale.h"

// With 1 + f from here to twice this, log(1 + f) - f stays below 1/16, and so its rounding errors stay small.
#define LEAST_MANTISSA 0.6875f

// log(1 + f) - f + f^2/2 + addend. Relative to the logarithm, the polynomials' errors are 2^-28.9 and 2^-57.7.
static inline real log_tail(real f, real addend) {
#if SINGLE
  real p = POLY9(f, 0x1.55554cp-2f, -0x1.ffff6p-3f, 0x1.99a0cep-3f, -0x1.558792p-3f, 0x1.23c414p-3f, -0x1.f5d066p-4f,
                 0x1.d6093ep-4f, -0x1.0132cap-3f, 0x1.7047e6p-4f);
  return MLA(f * f * f, p, addend);
#else
  // A series in f would take 20 terms. Instead, log(1 + f) = 2 atanh s = 2s + s z p(z), and 2s = f - f^2/2 + s f^2/2.
  real s = f / (2 + f), z = s * s;
  real p = POLY7(z, 0x1.555555555560ap-1, 0x1.99999999581c7p-2, 0x1.24924964b6158p-2, 0x1.c71c364e1b087p-3,
                 0x1.746bccf90cfa3p-3, 0x1.3916509d1b124p-3, 0x1.345802ca7a9bp-3);
  return MLA(s, MLA(z, p, 0.5f * f * f), addend);
#endif
}

// y, unless x is zero, negative, infinite or NaN.
static inline real log_or_special(real x, real y) {
  if (RARELY(!((x > 0) & (x < INFINITE)))) y = x == 0 ? -INFINITE : x < 0 ? NOT_A_NUMBER : x + x;
  return y;
}

static inline real natural_log(real x) {
  Split parts = split(x, LEAST_MANTISSA);
  real k = parts.exponent, f = parts.mantissa - 1;
  Pair sum = exact_sum(k * LN2, f);
  return log_or_special(x, sum.hi + MLA(-0.5f * f, f, log_tail(f, MLA(k, LN2_LO, sum.lo))));
}

// The logarithm to any base, given those of 2 and of e. The product of `of_two.hi` and an exponent must be exact.
static inline real log_to_base(real x, Pair of_two, Pair of_e) {
  Split parts = split(x, LEAST_MANTISSA);
  real k = parts.exponent, f = parts.mantissa - 1;
  real ln = MLA(-0.5f * f, f, f), ln_lo = log_tail(f, FUSED(-0.5f * f, f, f - ln));
  real part = ln * of_e.hi, part_lo = MLA(ln, of_e.lo, FUSED(ln, of_e.hi, -part));
  Pair sum = exact_sum(k * of_two.hi, part);
  return log_or_special(x, sum.hi + MLA(ln_lo, of_e.hi, MLA(k, of_two.lo, sum.lo) + part_lo));
}

static inline real binary_log(real x) {
  return log_to_base(x, (Pair){1, 0}, (Pair){LOG2_E, PICK(0x1.4ae0cp-26f, 0x1.777d0ffda0d24p-56)});
}

static inline real decimal_log(real x) {
  Pair of_two = {PICK(0x1.344p-2f, 0x1.34413509f78p-2), PICK(0x1.3509f8p-18f, 0x1.fef311f12b358p-46)};
  Pair of_e = {PICK(0x1.bcb7b2p-2f, 0x1.bcb7b1526e50ep-2), PICK(-0x1.5b235ep-27f, 0x1.95355baaafad3p-57)};
  return log_to_base(x, of_two, of_e);
}
