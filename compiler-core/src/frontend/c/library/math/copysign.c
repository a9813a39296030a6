#include "double.h"

double copysign(double x, double y) { return REAL((BITS(x) & ~SIGN) | SIGN_OF(y)); }
