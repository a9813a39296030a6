// The functions under test, as F(name, arguments, bound in ULP, least and greatest argument of ordinary use).
#define ONE(x, y) (x)
#define TWO(x, y) (x, y)

#define FUNCTIONS(F)            \
  F(exp, ONE, 1, -80, 80)       \
  F(exp2, ONE, 1, -120, 120)    \
  F(log, ONE, 1, 0, 4)          \
  F(log2, ONE, 1, 0, 4)         \
  F(log10, ONE, 1, 0, 4)        \
  F(pow, TWO, 1, 0, 10)         \
  F(sin, ONE, 1, -100, 100)     \
  F(cos, ONE, 1, -100, 100)     \
  F(tan, ONE, 1, -100, 100)     \
  F(asin, ONE, 1, -1, 1)        \
  F(acos, ONE, 1, -1, 1)        \
  F(atan, ONE, 1, -4, 4)        \
  F(atan2, TWO, 1, -4, 4)       \
  F(tanh, ONE, 1, -3, 3)        \
  F(cbrt, ONE, 1, -8, 8)        \
  F(fmod, TWO, 0, 1, 100)       \
  F(fmin, TWO, 0, -4, 4)        \
  F(fmax, TWO, 0, -4, 4)        \
  F(copysign, TWO, 0, -4, 4)    \
  F(round, ONE, 0, -100, 100)   \
  F(lround, ONE, 0, -100, 100)  \
  F(lrint, ONE, 0, -100, 100)   \
  F(llround, ONE, 0, -100, 100) \
  F(llrint, ONE, 0, -100, 100)  \
  F(rint, ONE, 0, -100, 100)    \
  F(floor, ONE, 0, -100, 100)   \
  F(ceil, ONE, 0, -100, 100)    \
  F(trunc, ONE, 0, -100, 100)
