#include "single.h"
#include "round.h"

float roundf(float x) { return round_away(x); }
