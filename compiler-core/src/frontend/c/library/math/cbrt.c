#include "double.h"
#include "cbrt.h"

double cbrt(double x) { return cube_root(x); }
