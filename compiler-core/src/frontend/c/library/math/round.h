// Rounds to the nearest integer, with ties away from zero.

// Adding 1/2 itself would carry the real just below 1/2 up to 1.
static inline real round_away(real x) { return BUILTIN(trunc)(x + REAL((BITS(0.5f) - 1) | SIGN_OF(x))); }
