long long llrintf(float x) { return (long long)__builtin_rintf(x); }
