// One marked loop for each function and type. Lanewise compiles this file, and driver.c calls it.
#include <math.h>
#include "functions.h"

#define LOOP(type, name, arguments)                                                               \
  void vector_##name(int n, const type *restrict x, const type *restrict y, type *restrict out) { \
    _Pragma("omp simd") for (int i = 0; i < n; i++) out[i] = name arguments(x[i], y[i]);          \
  }
#define BOTH(name, arguments, ...) LOOP(float, name##f, arguments) LOOP(double, name, arguments)

FUNCTIONS(BOTH)
