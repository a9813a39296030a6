#include "single.h"
#include "atan.h"

float atan2f(float y, float x) { return arc_tangent_of_point(y, x); }
