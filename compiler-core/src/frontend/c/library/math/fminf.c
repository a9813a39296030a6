float fminf(float x, float y) { return y != y ? x : x < y ? x : y; }
