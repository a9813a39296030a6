#include "double.h"
#include "round.h"

double round(double x) { return round_away(x); }
