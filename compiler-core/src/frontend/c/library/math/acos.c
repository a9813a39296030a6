#include "double.h"
#include "asin.h"

double acos(double x) { return arc_cosine(x); }
