// Each initializer is tried on a static object and on a local one.
#include <stddef.h>
#include "show.h"

typedef struct { int x, y; } Point;
typedef struct { Point corner[2]; int tail; } Box;
typedef struct { int head; union { int whole; Point point; }; struct { int a, b; }; } Mixed;

// Leaves ones where the next call's variables will lie.
__attribute__((noinline)) static void soil(void) {
  volatile int junk[400];
  for (int i = 0; i < 400; i++) junk[i] = -1;
}
#define BOTH(name, type, shape, ...) \
  __attribute__((noinline)) static void name(void) { \
    static type fixed shape = __VA_ARGS__; \
    type local shape = __VA_ARGS__; \
    SHOW_INTS(fixed), SHOW_INTS(local); \
  }
BOTH(flat, Box, [], {1, 2, 3, 4, 5, 6})
BOTH(partly, Box, [2], {{{1}, 2}, {{{3}, 4, 5}}})
BOTH(resumed, Box, [], {[1].corner[0].y = 1, 2, 3, 4, 5, [0].tail = 6})
BOTH(again, Point, [2], {{1, 2}, {3, 4}, [0] = {.y = 5}, [1].x = 6})
BOTH(anonymous, Mixed, [], {{.point = {1, 2}, 3}, {.b = 4, .point.y = 5}, {6, 7, 8}, {.point = {8, 9}, .whole = 1}})
BOTH(ranges, int, [][3], {[0 ... 1][1 ... 2] = 7, [3] = {1}, 2})
BOTH(large, int, [40], {1, [38] = 2})
BOTH(scalar, int, , {3})
BOTH(empty, Box, , {})
BOTH(strings, char, [][4], {"ab", {"cdef"}, [3] = {'g'}})
BOTH(long_string, char, [48], "more characters than are stored one by one")
BOTH(wide, wchar_t, [], L"aé€")

int table[5] = {10, 11, 12, 13, 14}, tentative[], tentative[2];
static const int factor = 3;
static int scaled = factor * 2, *inside = &table[3] - 1, *literal = (int[]){7, 8} + 1;
static struct { const char *text; void (*action)(void); size_t offset; } entry = {"text" + 1, flat, offsetof(Box, corner[1].y)};
static struct { int count; short items[]; } flexible = {3, {4, 5, 6}};
static int next(void) { static int calls = 40; return calls++; }

int main(void) {
  void (*const all[])(void) = {flat, partly, resumed, again, anonymous, ranges, large, scalar, empty, strings, long_string, wide};
  for (unsigned i = 0; i < sizeof all / sizeof *all; i++) soil(), all[i]();
  SHOW(scaled + *inside + *literal + entry.offset + flexible.items[2] + sizeof tentative + (entry.action == flat));
  SHOW_TEXT(entry.text);

  Point p = {1, 2};
  p = (Point){p.y, p.x};
  Box box = {p, {.y = next()}, p.x};
  int once[4] = {[0 ... 3] = next()};
  SHOW_INTS(box), SHOW_INTS(once);
  for (int i = 0; i < 2; i++) SHOW(++(int[2]){i}[1]);
}
