#include "single.h"
#include "pow.h"

float powf(float x, float y) { return power(x, y); }
