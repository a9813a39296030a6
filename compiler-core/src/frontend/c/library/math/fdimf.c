float fdimf(float x, float y) { return x <= y ? 0 : x - y; }
