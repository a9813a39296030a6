// Narrow integers, variadic calls, data shared between objects, and unusual frames.

#define DECLARE(SIDE)                                                              \
  signed char SIDE(narrow)(unsigned char a, short b, _Bool c);                     \
  double SIDE(sum)(double first, long a, long b, long c, long d, long e, long f,   \
                   long g, long h, long count, ...);                               \
  double SIDE(few)(int count, ...);                                                \
  extern struct { const char *name; int *end; double (*few)(int, ...); } SIDE(table);
DECLARE(THEIR)

signed char MY(narrow)(unsigned char a, short b, _Bool c) { return a + b * 2 + c; }

static double add_pairs(double total, long count, va_list list) {
  while (count--) {
    total += va_arg(list, int);
    total += 2 * va_arg(list, double);
  }
  return total;
}

double MY(sum)(double first, long a, long b, long c, long d, long e, long f, long g, long h, long count, ...) {
  va_list list;
  va_start(list, count);
  return add_pairs(first + a + h, count, list);
}

double MY(few)(int count, ...) {
  va_list list;
  va_start(list, count);
  return add_pairs(0, count, list);
}

static int numbers[] = {4, 5, 6};
struct { const char *name; int *end; double (*few)(int, ...); } MY(table) = {"table", numbers + 3, MY(few)};

__attribute__((noinline)) static unsigned long address_of(void *volatile pointer) { return (unsigned long)pointer; }

static int large_frame(int at) {
  char bytes[1 << 20];
  _Alignas(256) char aligned[3];
  EXPECT(address_of(aligned) % 256 == 0);
  *(char *)address_of(bytes + at) = 7;
  return bytes[at];
}

#define PAIRS 1, 0.5, 2, 1.0, 3, 1.5, 4, 2.0, 5, 2.5, 6, 3.0, 7, 3.5, 8, 4.0, 9, 4.5, 10, 5.0

void MY(check)(void) {
  EXPECT(THEIR(narrow)(200, -150, 1) == -99);
  EXPECT(THEIR(sum)(0.25, 1, 0, 0, 0, 0, 0, 0, 2, 10, PAIRS) == 113.25);
  EXPECT(THEIR(few)(10, PAIRS) == 110);
  EXPECT(THEIR(table).few(1, 3, 0.25) == 3.5);
  EXPECT(THEIR(table).few == THEIR(few));
  EXPECT(THEIR(table).name[4] == 'e' && THEIR(table).end[-1] == 6);
  EXPECT(large_frame(0) + large_frame((1 << 20) - 1) == 14);
}
