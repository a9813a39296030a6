#include "single.h"
#include "asin.h"

float acosf(float x) { return arc_cosine(x); }
