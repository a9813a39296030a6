#include "single.h"

float copysignf(float x, float y) { return REAL((BITS(x) & ~SIGN) | SIGN_OF(y)); }
