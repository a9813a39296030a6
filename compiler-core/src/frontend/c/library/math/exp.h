// e^x = 2^n e^r, where n is the integer nearest to x / ln 2.
#include "polynomial.h"
#include "scale.h"

// e^r = 1 + r + r^2 exp_tail(r) for |r| <= 0.347, with a relative error of 2^-28.2 or 2^-57.8.
static inline real exp_tail(real r) {
#if SINGLE
  return POLY5(r, 0x1.fffffcp-2f, 0x1.55549p-3f, 0x1.5558a2p-5f, 0x1.123adp-7f, 0x1.6a5e34p-10f);
#else
  return POLY10(r, 0x1.000000000000ap-1, 0x1.55555555554fcp-3, 0x1.555555555067bp-5, 0x1.1111111127257p-7,
                0x1.6c16c1848d831p-10, 0x1.a01a012dd547fp-13, 0x1.a01999128caeap-16, 0x1.71df1ce667f84p-19,
                0x1.28ae4e4753ad6p-22, 0x1.ad8dcc55cfad9p-26);
#endif
}

// e^(x + x_lo) / 2^n - 1. The first part is exact, and the second is below 0.07.
static inline Pair exp_reduced(real x, real x_lo, real n) {
  real hi = MLA(n, -LN2, x), lo = MLA(n, -LN2_LO, x_lo), r = hi + lo;
  return (Pair){hi, MLA(r * r, exp_tail(r), lo)};
}

// e^(x + x_lo), for |x_lo| < 2^-11.
static inline real exp_of_pair(real x, real x_lo) {
  real biased = MLA(x, LOG2_E, BIASED);
  Pair part = exp_reduced(x, x_lo, biased - BIASED), sum = exact_sum(1, part.hi);
  return scale(sum.hi + (sum.lo + part.lo), biased);
}

static inline real exponential(real x) {
#ifdef __FP_FAST_FMA
  real biased = MLA(x, LOG2_E, BIASED), n = biased - BIASED;
  real r = MLA(n, -LN2_LO, MLA(n, -LN2, x));
  return scale(POLY3(r, 1, 1, exp_tail(r)), biased);
#else
  return exp_of_pair(x, -0.0f);
#endif
}
