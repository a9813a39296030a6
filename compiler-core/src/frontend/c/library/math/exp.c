#include "double.h"
#include "exp.h"

double exp(double x) { return exponential(x); }
