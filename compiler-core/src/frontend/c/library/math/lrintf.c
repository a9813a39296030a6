long lrintf(float x) { return (long)__builtin_rintf(x); }
