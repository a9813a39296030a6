#include "single.h"
#include "log.h"

float log10f(float x) { return decimal_log(x); }
