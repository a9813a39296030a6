#include "double.h"
#include "tanh.h"

double tanh(double x) { return hyperbolic_tangent(x); }
