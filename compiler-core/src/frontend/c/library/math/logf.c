#include "single.h"
#include "log.h"

float logf(float x) { return natural_log(x); }
