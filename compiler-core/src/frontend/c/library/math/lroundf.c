#include "single.h"
#include "round.h"

long lroundf(float x) { return (long)round_away(x); }
