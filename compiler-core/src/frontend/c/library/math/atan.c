#include "double.h"
#include "atan.h"

double atan(double x) { return arc_tangent(x); }
