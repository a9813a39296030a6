#include "double.h"
#include "tan.h"

double tan(double x) { return tangent(x); }
