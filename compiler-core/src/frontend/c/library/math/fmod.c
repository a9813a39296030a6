#include "double.h"
#include "fmod.h"

double fmod(double x, double y) { return truncated_remainder(x, y); }
