#include "double.h"
#include "atan.h"

double atan2(double y, double x) { return arc_tangent_of_point(y, x); }
