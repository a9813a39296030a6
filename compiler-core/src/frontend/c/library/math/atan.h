// The arc tangents: the point is turned by a multiple of pi/4 until its slope is at most 1/2.
#include "octants.h"
#include "polynomial.h"

// atan t = t + t z atan_tail(z) for z = t^2 <= 1/4, with a relative error of 2^-27.5 or 2^-57.8.
static inline real atan_tail(real z) {
#if SINGLE
  return POLY5(z, -0x1.555512p-2f, 0x1.997b06p-3f, -0x1.2249a8p-3f, 0x1.9ffa7p-4f, -0x1.a3d2d8p-5f);
#else
  return POLY12(z, -0x1.5555555555516p-2, 0x1.999999999113bp-3, -0x1.249249215dbe3p-3, 0x1.c71c7090ded3fp-4,
                -0x1.745cf4ca81c9bp-4, 0x1.3b113db9d25ap-4, -0x1.10f31ef1bc03bp-4, 0x1.dfe976e77e8b4p-5,
                -0x1.a39866790814bp-5, 0x1.56f5d1a11aa15p-5, -0x1.c18012e2d72cfp-6, 0x1.4b8489c72abcdp-7);
#endif
}

// octants pi/4 + atan(small / big), or the difference if `sign` is set. Needs 0 <= small <= big, and both far enough
// from the ends of the range for the division's remainder to be exact.
static inline real turned_atan(real small, real big, real octants, word sign) {
  real turn = small + small > big ? 1 : 0;
  real above = FLIP(MLA(-turn, big, small), sign);
  Pair below = exact_mla(turn, small, big);
  real inverse = 1 / below.hi, t = above * inverse, z = t * t;
  real t_lo = MLA(-t, below.lo, FUSED(-t, below.hi, above)) * inverse;
  // 1 - 0.8 z stands in for the derivative, 1 / (1 + z).
  return add_octants(octants + FLIP(turn, sign), t, MLA(t * z, atan_tail(z), t_lo * MLA(-0.8f, z, 1)));
}

static inline real arc_tangent(real x) {
  real a = ABS(x);
  _Bool steep = a > 1;
  real small = 1 < a ? 1 : a, big = a > 1 ? a : 1;
  real y = turned_atan(small, big < 0x1p60f ? big : 0x1p60f, steep ? 2 : 0, steep ? SIGN : 0);
  return REAL(BITS(y) | SIGN_OF(x));
}

static inline real arc_tangent_of_point(real y, real x) {
  _Bool steep = ABS(y) > ABS(x);
  real small = steep ? ABS(x) : ABS(y), big = steep ? ABS(y) : ABS(x);
  if (RARELY((small < LEAST_NORMAL * 0x1p30f) | (big > 0x1p-4f / LEAST_NORMAL))) {
    real factor = big < 0x1p40f ? 0x1p60f : 0x1p-8f;
    _Bool endless = big == INFINITE;
    small = small == INFINITE ? 1 : small * (endless ? 0 : factor);
    big = endless | (big == 0) ? 1 : big * factor;
  }
  real level = 2 - FLIP(2, SIGN_OF(x));
  real angle = turned_atan(small, big, steep ? 2 : level, SIGN_OF(x) ^ (steep ? SIGN : 0));
  return REAL(BITS(angle) | SIGN_OF(y));
}
