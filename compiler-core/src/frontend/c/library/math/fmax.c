double fmax(double x, double y) { return y != y ? x : x > y ? x : y; }
