#include "single.h"
#include "exp2.h"

float exp2f(float x) { return binary_exponential(x); }
