#include "single.h"
#include "tan.h"

float tanf(float x) { return tangent(x); }
