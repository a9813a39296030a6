// Takes powers of two out of a real, and puts them back.

// LN2 is short enough for an exact product with any exponent.
#define LN2 PICK(0x1.62e4p-1f, 0x1.62e42fefa38p-1)
#define LN2_LO PICK(0x1.7f7d1cp-20f, 0x1.ef35793c7673p-45)
#define LOG2_E PICK(0x1.715476p0f, 0x1.71547652b82fep0)

// A number in the form n + BIASED holds the exponent field of 2^n in its lowest bits.
#define BIASED (ROUNDER + BIAS)
#define POWER_OF_TWO(biased) REAL(BITS(biased) << FRACTION_BITS)

// p * 2^n, for p near 1 and any integer n, given as n + BIASED.
static inline real scale(real p, real biased) {
  real n = biased - BIASED, y = p * POWER_OF_TWO(biased);
  if (RARELY(ABS(n) > BIAS - 2)) {
    real step = n < 0 ? 0x1p-64f : 0x1p64f;
    y = p * REAL(BITS(POWER_OF_TWO(biased)) - BITS(step) + BITS(1)) * step;
    y = n > BIAS + 60 ? INFINITE : y;
    y = n < -BIAS - 60 ? 0 : y;
  }
  return y;
}

typedef struct {
  real mantissa, exponent;
} Split;

// x = mantissa * 2^exponent with the mantissa in [low, 2 low), for finite x > 0 and `low` in (1/2, 1].
static inline Split split(real x, real low) {
  real offset = BIASED;
  if (RARELY(x < LEAST_NORMAL)) {
    x *= 0x1p64f;
    offset = BIASED + 64;
  }
  word moved = BITS(x) + (BITS(1) - BITS(low));
  return (Split){REAL((moved & FRACTION) + BITS(low)), REAL(moved >> FRACTION_BITS | BITS(ROUNDER)) - offset};
}
