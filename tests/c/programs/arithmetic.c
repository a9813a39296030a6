// Every operator on every pair of types: folded at compile time, computed at run time, and as an assignment.
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include "show.h"

#define TYPE(x) _Generic(x, int: 1, unsigned: 2, long: 3, unsigned long: 4, long long: 5, unsigned long long: 6, \
                         float: 7, double: 8, char: 9, default: 0)
#define ONE(A, op, B) \
  printf(" %d %.17g %.17g", TYPE(a op b), (double)(a op b), (double)((A)-77 op (B)5));
#define UPDATE(A, op) { A c = a; c op b; printf(" %.17g", (double)c); }
#define PAIR(A, B) { \
    volatile A a = (A)-77; volatile B b = (B)5; \
    printf("%s, %s:", #A, #B); \
    ONE(A, +, B) ONE(A, /, B) ONE(A, <, B) UPDATE(A, /=) \
    printf(" %d\n", TYPE(a ? a : b)); \
  }
#define BITS(A, B) { \
    volatile A a = (A)-77; volatile B b = (B)5; \
    ONE(A, %, B) ONE(A, >>, B) ONE(A, ^, B) UPDATE(A, >>=) UPDATE(A, -=) \
  } PAIR(A, B)
#define ROW(A) static void row_##A(void) { BITS(A, short) BITS(A, unsigned) BITS(A, long) PAIR(A, float) }
ROW(_Bool) ROW(char) ROW(uint16_t) ROW(int) ROW(unsigned) ROW(uint64_t)

static int count;
static int bump(void) { return ++count; }

static void overflows(long a, unsigned long b) {
  int narrow;
  long wide;
  unsigned long natural;
  int flags = __builtin_add_overflow(a, b, &wide) + 2 * __builtin_sub_overflow(a, b, &natural) +
              4 * __builtin_mul_overflow(a, (int)b, &narrow);
  printf("%d %ld %lu %d", flags, wide, natural, narrow);
  flags = __builtin_mul_overflow(a, b, &wide) + 2 * __builtin_mul_overflow(a, a, &natural);
  printf(" %d %ld %lu\n", flags, wide, natural);
}

int main(void) {
  row__Bool(), row_char(), row_uint16_t(), row_int(), row_unsigned(), row_uint64_t();
  SHOW(TYPE(2147483648) + 10 * TYPE(0x80000000) + 100 * TYPE(1ull) + 1000 * TYPE('a') + 10000 * TYPE(L'a'));
  SHOW('\377' + '\x41' + '\e' + 0b101 + 017 + u'é' + sizeof L"ab" + sizeof u8"é" "x");
  SHOW_REAL(0x1.8p-3f + 1e-3 + .5f + 16777217.0f + (float)9007199791611905LL);
  SHOW_REAL(FLT_MAX + DBL_EPSILON * DBL_MIN + M_PI);
  SHOW(INT64_MIN < INT32_MIN && SIZE_MAX == ULONG_MAX && CHAR_MIN == (char)0x80 * ((char)-1 < 0));

  volatile double half = -2.5, infinite = -INFINITY, missing = NAN;
  volatile unsigned bits = 0x00f01200;
  SHOW((_Bool)half + (_Bool)missing + !missing + (int)half + (unsigned char)-half);
  SHOW(isinf(infinite) + 10 * !!isnan(missing) + 100 * !!signbit(half) + 1000 * !!isfinite(infinite));
  SHOW(fpclassify(1e-40f) == FP_SUBNORMAL && isnormal(1e-40) && isunordered(half, missing));
  SHOW_REAL(floor(half) + ceilf(half) * 10 + trunc(half) * 100 + rint(half) * 1000 + sqrt(fabs(half)));
  SHOW(__builtin_popcount(bits) + 100 * __builtin_clz(bits) + 10000 * __builtin_ctzll(bits) + abs((int)half));
  SHOW(__builtin_ffs(bits) + __builtin_ffsl(bits & 1) + 100 * __builtin_parity(bits + 1));
  SHOW(__builtin_bswap32(bits) + __builtin_bswap16(bits) + __builtin_bswap64(bits));
  const long edges[] = {0, 1, -1, 3, LONG_MAX, LONG_MIN, 1L << 32, -(1L << 31)};
  for (int i = 0; i < 64; i++) overflows(edges[i / 8], edges[i % 8]);

  SHOW((bump() && 0 && bump()) + (bump() || bump()) + (bump() ?: 9));
  SHOW(count > 5 ? 1 : count > 4 ? 2u : count > 2 ? -3 : 4);
  SHOW_REAL(count < 0 ? 0.5 : count < 1 ? 1u : -1);
  count += bump();
  SHOW(count);
  _Bool flag = 0;
  SHOW(flag--);
  SHOW(++flag);
}
