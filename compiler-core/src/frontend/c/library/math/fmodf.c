#include "single.h"
#include "fmod.h"

float fmodf(float x, float y) { return truncated_remainder(x, y); }
