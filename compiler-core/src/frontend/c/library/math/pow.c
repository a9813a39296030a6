#include "double.h"
#include "pow.h"

double pow(double x, double y) { return power(x, y); }
