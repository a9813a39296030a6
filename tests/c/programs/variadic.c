// Variadic definitions, with arguments in registers and on the stack, and a list that passes to the C library.
#include <stdarg.h>
#include "show.h"

typedef struct { float x, y, z; } Floats;
typedef struct { double weight; int count; } Mixed;
typedef struct { long items[3]; } Large;
typedef struct { char tag[3]; } Tiny;

static double take(const char *kinds, va_list list) {
  double sum = 0;
  for (; *kinds; kinds++) {
    sum *= 1.5;
    switch (*kinds) {
    case 'i': sum += va_arg(list, int); break;
    case 'd': sum += va_arg(list, double); break;
    case 's': sum += *va_arg(list, char *); break;
    case 'F': { Floats f = va_arg(list, Floats); sum += f.x - f.y * f.z; break; }
    case 'M': { Mixed m = va_arg(list, Mixed); sum += m.weight * m.count; break; }
    case 'L': sum += va_arg(list, Large).items[2]; break;
    case 'T': sum += va_arg(list, Tiny).tag[2]; break;
    }
  }
  return sum;
}

static Large twice(float scale, const char *kinds, ...) {
  va_list list, copy;
  va_start(list, kinds);
  va_copy(copy, list);
  Large result = {{scale * take(kinds, list), take(kinds, copy)}};
  va_end(copy);
  va_end(list);
  return result;
}

static void say(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}

int main(void) {
  Floats f = {1, 2, 3};
  Mixed m = {0.5, 7};
  Large l = {{1, 2, 30}};
  Tiny t = {{1, 2, 4}};
  SHOW(twice(100, "ids", (char)1, 2.5f, "a").items[0]);
  SHOW(twice(1, "FMLTFMFiMFdTLid", f, m, l, t, f, m, f, 5, m, f, 1.25, t, l, 6, 7.5).items[1]);
  SHOW(twice(1, "iiiiiiiiidddddddddd", 1, 2, 3, 4, 5, 6, 7, 8, 9, 1., 2., 3., 4., 5., 6., 7., 8., 9., 10.).items[1]);
  void (*through_pointer)(const char *, ...) = say;
  through_pointer("%d %s %.2f %ld %d %d %d %d %d\n", 1, "two", 3.0, 4L, 5, 6, 7, 8, 9);
}
