// tan r = t / (1 - t^2/4), where t = 2 tan(r/2). The half angle has the shorter series and the smaller errors.
#include "polynomial.h"
#include "quadrant.h"

// 2 tan(r/2) = r + r z tan_tail(z) for z = r^2 <= 0.63, with a relative error of 2^-28.6 or 2^-58.4.
static inline real tan_tail(real z) {
#if SINGLE
  return POLY4(z, 0x1.555536p-4f, 0x1.111fdep-7f, 0x1.b5c98ap-11f, 0x1.a4dfap-14f);
#else
  return POLY9(z, 0x1.555555555557bp-4, 0x1.111111110c63bp-7, 0x1.ba1ba1c07cdfdp-11, 0x1.664f4661df973p-14,
               0x1.226e9bf12406ep-17, 0x1.d6bc93cbe3925p-21, 0x1.7f3ffcda3e448p-24, 0x1.244fa2c6cf14cp-27,
               0x1.5b376a3ee1d13p-30);
#endif
}

static inline real tangent(real x) {
  Quadrant angle = reduce(ABS(x));
  real r = angle.r, z = r * r;
  Pair t = exact_sum(r, MLA(r * z, tan_tail(z), angle.r_lo * MLA(0.25f, z, 1)));
  real quarter = -0.25f * t.hi, u = MLA(quarter, t.hi, 1);
  real u_lo = MLA(quarter + quarter, t.lo, FUSED(quarter, t.hi, 1 - u));

  // In an odd quadrant the tangent is -u / t.
  _Bool odd = angle.n & 1;
  real above = odd ? u : t.hi, above_lo = odd ? u_lo : t.lo;
  real below = odd ? t.hi : u, below_lo = odd ? t.lo : u_lo;
  real inverse = 1 / below, y = above * inverse;
  y = MLA(FUSED(-y, below, above) + MLA(-y, below_lo, above_lo), inverse, y);
  return FLIP(y, SIGN_OF(x) ^ angle.n << (8 * sizeof(word) - 1));
}
