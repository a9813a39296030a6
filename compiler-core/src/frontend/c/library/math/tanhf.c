#include "single.h"
#include "tanh.h"

float tanhf(float x) { return hyperbolic_tangent(x); }
