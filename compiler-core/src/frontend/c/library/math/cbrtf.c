#include "single.h"
#include "cbrt.h"

float cbrtf(float x) { return cube_root(x); }
