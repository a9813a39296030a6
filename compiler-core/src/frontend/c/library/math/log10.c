#include "double.h"
#include "log.h"

double log10(double x) { return decimal_log(x); }
