#include "single.h"
#include "asin.h"

float asinf(float x) { return arc_sine(x); }
