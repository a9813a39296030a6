#include "double.h"
#include "log.h"

double log2(double x) { return binary_log(x); }
