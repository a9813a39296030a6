#include "single.h"
#include "exp.h"

float expf(float x) { return exponential(x); }
