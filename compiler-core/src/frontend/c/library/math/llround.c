#include "double.h"
#include "round.h"

long long llround(double x) { return (long long)round_away(x); }
