// The cube root of 2^3q v is 2^q times that of v, which an estimate and Newton's method give without a division.
#include "polynomial.h"
#include "scale.h"

static inline real cube_root(real x) {
  real a = ABS(x);
  Split parts = split(a, 1);
  real biased = MLA(parts.exponent, 0x1.555556p-2f, BIASED), rest = MLA(biased - BIASED, -3, parts.exponent);
  real m = parts.mantissa, v = m * POWER_OF_TWO(rest + BIASED);

  // m^(-1/3) on [1, 2] with a relative error of 2^-14.7, times 2^(-rest/3) for a rest of -1, 0 or 1.
  real inverse = POLY5(m, 0x1.ab85cep0f, -0x1.2c4248p0f, 0x1.6416d2p-1f, -0x1.c5195ap-3f, 0x1.d4719ep-6f) *
                 POLY3(rest, 1, -0x1.dd68eap-3f, 0x1.b74498p-6f);
#if !SINGLE
  real miss = MLA(-v * inverse, inverse * inverse, 1);
  inverse = MLA(inverse * miss, MLA(miss, 2.0 / 9, 1.0 / 3), inverse);
#endif
  real slope = inverse * inverse, root = v * slope, square = root * root;
  real residue = MLA(-root, FUSED(root, root, -square), FUSED(-root, square, v));
  real y = MLA(residue, slope * 0x1.555556p-2f, root) * POWER_OF_TWO(biased);
  return (a > 0) & (a < INFINITE) ? FLIP(y, SIGN_OF(x)) : x + x;
}
