#include "single.h"
#include "round.h"

long long llroundf(float x) { return (long long)round_away(x); }
