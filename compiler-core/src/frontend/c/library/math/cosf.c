#include "single.h"
#include "sin.h"

float cosf(float x) { return cosine(x); }
