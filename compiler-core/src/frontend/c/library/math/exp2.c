#include "double.h"
#include "exp2.h"

double exp2(double x) { return binary_exponential(x); }
