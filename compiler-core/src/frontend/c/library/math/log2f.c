#include "single.h"
#include "log.h"

float log2f(float x) { return binary_log(x); }
