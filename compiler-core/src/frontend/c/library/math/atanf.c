#include "single.h"
#include "atan.h"

float atanf(float x) { return arc_tangent(x); }
