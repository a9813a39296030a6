#include "double.h"
#include "sin.h"

double cos(double x) { return cosine(x); }
