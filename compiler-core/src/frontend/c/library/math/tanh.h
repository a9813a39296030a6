// tanh a = 1 - 2 / (e^2a + 1), except near zero, where that would cancel.
#include "exp.h"

// tanh a = a + a z tanh_tail(z) for z = a^2 <= 0.0704, with a relative error of 2^-27.7 or 2^-63.2.
static inline real tanh_tail(real z) {
#if SINGLE
  return POLY3(z, -0x1.5554fep-2f, 0x1.10d566p-3f, -0x1.a2dcap-5f);
#else
  return POLY8(z, -0x1.5555555555553p-2, 0x1.11111111108dcp-3, -0x1.ba1ba1b8dfc9ap-5, 0x1.664f47caef572p-6,
               -0x1.226dfa1b88414p-7, 0x1.d6bd7edfbdb0bp-9, -0x1.7b3010252d7a7p-10, 0x1.0fd7e319e02ccp-11);
#endif
}

static inline real hyperbolic_tangent(real x) {
  // From 20 on, the result rounds to 1. The comparison lets NaN through.
  real a = 20 < ABS(x) ? 20 : ABS(x), z = a * a;
  real near_zero = MLA(a * z, tanh_tail(z), a);

  real biased = MLA(a, 2 * LOG2_E, BIASED), two_to_n = POWER_OF_TWO(biased);
  Pair part = exp_reduced(a + a, -0.0f, biased - BIASED), head = exact_mla(two_to_n, part.hi, two_to_n + 1);
  Pair divisor = exact_sum(head.hi, MLA(two_to_n, part.lo, head.lo));
  real inverse = 1 / divisor.hi, shortfall = MLA(-inverse, divisor.lo, FUSED(-inverse, divisor.hi, 1));
  Pair y = exact_mla(-2, inverse, 1);
  real far = y.hi + MLA(-2 * inverse, shortfall, y.lo);
  return FLIP(a < 0.265f ? near_zero : far, SIGN_OF(x));
}
