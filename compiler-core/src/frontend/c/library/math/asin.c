#include "double.h"
#include "asin.h"

double asin(double x) { return arc_sine(x); }
