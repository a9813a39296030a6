// The bits of a real, and arithmetic that keeps its rounding errors.
//
// A constant that is exact as a float is written as one, and so suits both types. Conditions are joined with & and |,
// which make no branches. A name that ends in _lo holds what the name without it lost to rounding.
#define BITS(x) __builtin_bit_cast(word, (real)(x))
#define REAL(bits) __builtin_bit_cast(real, (word)(bits))
#define SIGN BITS(-0.0f)
#define FRACTION (((word)1 << FRACTION_BITS) - 1)
#define INFINITE REAL(~(SIGN | FRACTION))
#define NOT_A_NUMBER REAL(~SIGN & ~(FRACTION >> 1))

#define ABS BUILTIN(fabs)
#define SIGN_OF(x) (BITS(x) & SIGN)
#define FLIP(x, sign) REAL(BITS(x) ^ (sign))

// Vector code skips the branch when no lane takes it.
#define RARELY(condition) __builtin_expect(condition, 0)

// x + ROUNDER holds the integer nearest to x in its lowest bits. Unlike a conversion, that is cheap for doubles too.
#define ROUNDER PICK(0x1.8p23f, 0x1.8p52)

// The leading half of x. The product of two such halves is exact.
#define HEAD(x) REAL(BITS(x) & ~(FRACTION >> (FRACTION_BITS - 1) / 2))

// MLA is a * b + c, where one rounding and two are both good enough. FUSED is for sums that nearly cancel: it does not
// round the product first. FUSED_SHORT is exact if `a` fits in a HEAD and the result fits in a real.
#ifdef __FP_FAST_FMA
#define MLA(a, b, c) BUILTIN(fma)(a, b, c)
#define FUSED MLA
#define FUSED_SHORT MLA
#else
#define MLA(a, b, c) ((a) * (b) + (c))
static inline real FUSED_SHORT(real a, real b, real c) { return (a * HEAD(b) + c) + a * (b - HEAD(b)); }
static inline real FUSED(real a, real b, real c) { return FUSED_SHORT(HEAD(a), b, c) + (a - HEAD(a)) * b; }
#endif

typedef struct {
  real hi, lo;
} Pair;

// a + b without error, if `a` is a multiple of b's last place.
static inline Pair exact_sum(real a, real b) {
  real hi = a + b;
  return (Pair){hi, (a - hi) + b};
}

// a * b + c likewise, if the product is exact and `c` is a multiple of its last place.
static inline Pair exact_mla(real a, real b, real c) {
  real hi = MLA(a, b, c);
  return (Pair){hi, MLA(a, b, c - hi)};
}
