// 2^x = 2^n 2^r, where n is the integer nearest to x.
#include "polynomial.h"
#include "scale.h"

// 2^r = 1 + r/2 + r exp2_tail(r) for |r| <= 1/2, with a relative error of 2^-28.7 or 2^-57.7. The term r/2 is exact,
// and leaves less to be rounded.
static inline real exp2_tail(real r) {
#if SINGLE
  return POLY6(r, 0x1.8b90c2p-3f, 0x1.ebfbdcp-3f, 0x1.c6af0ep-5f, 0x1.3b2d8cp-7f, 0x1.5f31p-10f, 0x1.41c8c4p-13f);
#else
  return POLY11(r, 0x1.8b90bfbe8e7bdp-3, 0x1.ebfbdff82c5a5p-3, 0x1.c6b08d704a04ap-5, 0x1.3b2ab6fb9ffa9p-7,
                0x1.5d87fe78bf1c2p-10, 0x1.4309130f168e3p-13, 0x1.ffcbfbe3add3p-17, 0x1.62bfc716095cep-20,
                0x1.b52611c5f5c9p-24, 0x1.e61c2054ee756p-28, 0x1.e82e2f79d076p-32);
#endif
}

static inline real binary_exponential(real x) {
  real biased = x + BIASED, r = x - (biased - BIASED);
  return scale(1 + MLA(r, exp2_tail(r), 0.5f * r), biased);
}
