// The exact remainder, by long division whose digits are as large as FUSED_SHORT allows.
#ifdef __FP_FAST_FMA
#define DIGIT PICK(0x1p22f, 0x1p51)
#else
#define DIGIT PICK(0x1p11f, 0x1p25)
#endif

// a mod b, for a / b < 2 DIGIT. Rounding can make the quotient one too large, and never too small.
static inline real short_remainder(real a, real b) {
  real r = FUSED_SHORT(-BUILTIN(trunc)(a / b), b, a);
  return r < 0 ? r + b : r;
}

static inline real long_remainder(real a, real b) {
  real normal_a = a < LEAST_NORMAL ? LEAST_NORMAL : a, normal_b = b < LEAST_NORMAL ? b * 0x1p64f : b;
  real multiple = REAL((BITS(normal_a) & ~FRACTION) | (BITS(normal_b) & FRACTION));
  do {
    multiple *= 1 / DIGIT;
    multiple = multiple > b ? multiple : b;
    a = short_remainder(a, multiple);
  } while (multiple > b);
  return a;
}

static inline real truncated_remainder(real x, real y) {
  real a = ABS(x), b = ABS(y), r = short_remainder(a, b);
  if (RARELY(!((a / b < DIGIT) & (b < INFINITE)))) {
    if (!((a < INFINITE) & (b > 0))) r = NOT_A_NUMBER;
    else r = b == INFINITE ? a : long_remainder(a, b);
  }
  return FLIP(ABS(r), SIGN_OF(x));
}
