#include "double.h"
#include "sin.h"

double sin(double x) { return sine(x); }
