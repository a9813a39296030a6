#include "double.h"
#include "round.h"

long lround(double x) { return (long)round_away(x); }
