#include "double.h"
#include "log.h"

double log(double x) { return natural_log(x); }
