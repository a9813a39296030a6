long lrint(double x) { return (long)__builtin_rint(x); }
