// Makes `real` mean double. Every algorithm is written once, over `real`, and follows this header or single.h.
#define SINGLE 0
typedef double real;
typedef unsigned long long word;

#define BUILTIN(name) __builtin_##name
#define PICK(single, wide) wide
#define FRACTION_BITS 52
#define BIAS 1023
#define LEAST_NORMAL 0x1p-1022
#include "real.h"
