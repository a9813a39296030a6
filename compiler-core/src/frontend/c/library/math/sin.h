// The sine and cosine: both are evaluated on the reduced angle, and the quadrant chooses one.
#include "polynomial.h"
#include "quadrant.h"

// sin r = r + r z sin_tail(z) for z = r^2 <= 0.63, with a relative error of 2^-27.8 or 2^-57.7.
static inline real sin_tail(real z) {
#if SINGLE
  return POLY3(z, -0x1.555544p-3f, 0x1.1106c6p-7f, -0x1.991bf4p-13f);
#else
  return POLY6(z, -0x1.5555555555547p-3, 0x1.111111110f565p-7, -0x1.a01a019baadefp-13, 0x1.71de351c1e07p-19,
               -0x1.ae5e1cfb2bf61p-26, 0x1.5d7d677ff32f1p-33);
#endif
}

// cos r = 1 - z/2 + z^2 cos_tail(z) for z = r^2 <= 0.63, with a relative error of 2^-32.7 or 2^-63.7.
static inline real cos_tail(real z) {
#if SINGLE
  return POLY3(z, 0x1.55554ap-5f, -0x1.6c0c14p-10f, 0x1.99de58p-16f);
#else
  return POLY6(z, 0x1.5555555555549p-5, -0x1.6c16c16c14bcfp-10, 0x1.a01a019c24e4fp-16, -0x1.27e4f7a4dfa7p-22,
               0x1.1ee9a79a22cf4p-29, -0x1.8f8b6a4f3fd3cp-37);
#endif
}

// sin(|x| + quarters pi/2).
static inline real shifted_sine(real x, word quarters) {
  Quadrant angle = reduce(ABS(x));
  real r = angle.r, z = r * r;
  Pair parabola = exact_mla(-0.5f, z, 1);
  real sin_r = r + MLA(r * z, sin_tail(z), angle.r_lo * parabola.hi);
  real cos_r = parabola.hi + MLA(z * z, cos_tail(z), MLA(-r, angle.r_lo, parabola.lo));
  word n = angle.n + quarters;
  return FLIP(n & 1 ? cos_r : sin_r, n << (8 * sizeof n - 2) & SIGN);
}

static inline real sine(real x) { return FLIP(shifted_sine(x, 0), SIGN_OF(x)); }
static inline real cosine(real x) { return shifted_sine(x, 1); }
