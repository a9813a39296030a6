#include "single.h"
#include "sin.h"

float sinf(float x) { return sine(x); }
