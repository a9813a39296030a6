// Reduces an angle: a = n pi/2 + r, with |r| at most a little over pi/4.
//
// A float can lie within 2^-30 of a multiple of pi/2, and a double within 2^-61. The remainder needs all its digits
// even then, so pi/2 is needed to far more than a real's precision.
#define HALF_PI PICK(0x1.921fb6p0f, 0x1.921fb54442d18p0)
#define HALF_PI_2 PICK(-0x1.777a5cp-25f, 0x1.1a62633145c07p-54)
#define HALF_PI_3 PICK(-0x1.ee59dap-50f, -0x1.f1976b7ed8fbcp-110)

// Up to here, three parts of pi/2 are enough, and FUSED_SHORT accepts n.
#ifdef __FP_FAST_FMA
#define MODERATE PICK(0x1p16f, 0x1p36)
#else
#define MODERATE PICK(6400, 1e8)
#endif

typedef struct {
  real r, r_lo;
  word n; // Only the two lowest bits count.
} Quadrant;

typedef unsigned long long u64;

// The binary digits of 2/pi, beginning with the 64 before the point.
static const u64 TWO_OVER_PI[] = {
    0x0000000000000000, 0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041, 0xfe5163abdebbc561,
#if !SINGLE
    0xb7246e3a424dd2e0, 0x06492eea09d1921c, 0xfe1deb1cb129a73e, 0xe88235f52ebb4484, 0xe99c7026b45f7e41,
    0x3991d639835339f4, 0x9c845f8bbdf9283b, 0x1ff897ffde05980f, 0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7,
    0x4f463f669e5fea2d, 0x7527bac7ebe5f17b, 0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab,
#endif
};

// The 64 digits that follow the first `skipped`.
static inline u64 digits(unsigned skipped) {
  unsigned at = skipped / 64, shift = skipped % 64;
  return TWO_OVER_PI[at] << shift | TWO_OVER_PI[at + 1] >> 1 >> (63 - shift);
}

#if !SINGLE
static inline u64 high_product(u64 a, u64 b) {
  u64 a0 = a & 0xffffffff, a1 = a >> 32, b0 = b & 0xffffffff, b1 = b >> 32;
  u64 middle = a1 * b0 + (a0 * b0 >> 32);
  return a1 * b1 + (middle >> 32) + (((middle & 0xffffffff) + a0 * b1) >> 32);
}
#endif

// Payne and Hanek's method: multiplies by 2/pi in fixed point, leaving out the digits that only add whole turns.
// `top` gets two bits before the point and 62 after it.
static inline Quadrant reduce_huge(real a) {
  u64 mantissa = (BITS(a) & FRACTION) + FRACTION + 1;
  unsigned skipped = (unsigned)(BITS(a) >> FRACTION_BITS) - BIAS - FRACTION_BITS + 62;
  u64 second = digits(skipped + 64), top = mantissa * digits(skipped);
  real nan_if_infinite = a - a;
#if SINGLE
  top += mantissa * (second >> 32) >> 32;
  double r = (long long)(top << 2) * 0x1.921fb54442d18p-64;
  Pair rest = {(float)r, (float)(r - (float)r)};
#else
  u64 carried = high_product(mantissa, digits(skipped + 128)), low = mantissa * second + carried;
  top += high_product(mantissa, second) + (low < carried);
  // The fraction has 126 bits, which convert exactly in three parts.
  long long upper = (long long)(top << 2) >> 22, middle = (top & 0xfffff) << 22 | low >> 42;
  Pair sum = exact_sum(upper * 0x1p-42, middle * 0x1p-84);
  sum = exact_sum(sum.hi, sum.lo + (long long)(low & 0x3ffffffffff) * 0x1p-126);
  real r = sum.hi * HALF_PI;
  Pair rest = exact_sum(r, MLA(sum.lo, HALF_PI, MLA(sum.hi, HALF_PI_2, FUSED(sum.hi, HALF_PI, -r))));
#endif
  return (Quadrant){rest.hi + nan_if_infinite, rest.lo, (word)((top + (1ull << 61)) >> 62)};
}

// For a >= 0. Where r is tiny, r_lo may be larger than r's last place.
static inline Quadrant reduce(real a) {
  real rounded = MLA(a, PICK(0x1.45f306p-1f, 0x1.45f306dc9c883p-1), ROUNDER), n = rounded - ROUNDER;
  real second = n * -HALF_PI_2, second_lo = FUSED_SHORT(n, -HALF_PI_2, -second);
  Pair r = exact_sum(FUSED_SHORT(n, -HALF_PI, a), second);
  Quadrant reduced = {r.hi, r.lo + MLA(n, -HALF_PI_3, second_lo), BITS(rounded)};
  if (RARELY(a > MODERATE)) reduced = reduce_huge(a);
  return reduced;
}
