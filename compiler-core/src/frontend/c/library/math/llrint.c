long long llrint(double x) { return (long long)__builtin_rint(x); }
