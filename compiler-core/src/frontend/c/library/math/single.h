// Makes `real` mean float. Every algorithm is written once, over `real`, and follows this header or double.h.
#define SINGLE 1
typedef float real;
typedef unsigned word;

#define BUILTIN(name) __builtin_##name##f
#define PICK(single, wide) single
#define FRACTION_BITS 23
#define BIAS 127
#define LEAST_NORMAL 0x1p-126f
#include "real.h"
