// The arc sine and arc cosine. Above 1/2, acos a = 2 asin s, where s^2 = (1 - a) / 2.
#include "octants.h"
#include "polynomial.h"

// asin s = s + s z asin_tail(z) for z = s^2 <= 1/4, with a relative error of 2^-27.6 or 2^-59.8.
static inline real asin_tail(real z) {
#if SINGLE
  return POLY5(z, 0x1.5555c8p-3f, 0x1.330204p-4f, 0x1.747bbcp-5f, 0x1.8c3da6p-6f, 0x1.595d7ap-5f);
#else
  return POLY13(z, 0x1.5555555555577p-3, 0x1.333333332e132p-4, 0x1.6db6db7212441p-5, 0x1.f1c71a9508ea5p-6,
                0x1.6e8bdedd02a08p-6, 0x1.1c49f0a3ada2p-6, 0x1.ca1f85c8ce39fp-7, 0x1.7585cf9e201bp-7,
                0x1.613adf845c546p-7, 0x1.e610d379bdb26p-9, 0x1.639396a402611p-6, -0x1.57f036af2df05p-6,
                0x1.0b425f96ddccap-5);
#endif
}

// asin a up to 1/2, and acos a above it.
static inline Pair nearer_arc(real a) {
  _Bool outer = a > 0.5f;
  real rest = MLA(-0.5f, a, 0.5f), root = BUILTIN(sqrt)(rest);
  // The root's error needs few digits, so 1 / root is estimated from its bits, to within 13%.
  real twice_root_lo = FUSED(-root, root, rest) * REAL(2 * BITS(1) - BITS(root));
  real z = outer ? rest : a * a, head = outer ? root + root : a;
  return (Pair){head, MLA(head * z, asin_tail(z), outer ? twice_root_lo : 0)};
}

static inline real arc_sine(real x) {
  _Bool outer = ABS(x) > 0.5f;
  Pair arc = nearer_arc(ABS(x));
  word sign = outer ? SIGN : 0;
  return FLIP(add_octants(outer ? 2 : 0, FLIP(arc.hi, sign), FLIP(arc.lo, sign)), SIGN_OF(x));
}

static inline real arc_cosine(real x) {
  _Bool outer = ABS(x) > 0.5f;
  Pair arc = nearer_arc(ABS(x));
  word sign = SIGN_OF(x) ^ (outer ? 0 : SIGN);
  real end = 2 - FLIP(2, SIGN_OF(x));
  return add_octants(outer ? end : 2, FLIP(arc.hi, sign), FLIP(arc.lo, sign));
}
