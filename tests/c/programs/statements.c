// Control flow, scopes and the rarer forms of declaration.
#include <assert.h>
#include "show.h"

static int classify(long value) {
  int result = 0;
  switch (value) {
  case -5: case 1L << 40: result++;
  default: result += 10; break;
  case 1 ... 4: return 1;
  case 7: { case 8: result = 80; }
  case 9: switch (value & 1) { case 0: break; case 1: result++; } break;
  case 100: return 2;
  }
  return result;
}

static int unrolled(int count) {
  int done = 0, rounds = (count + 2) / 3;
  switch (count % 3) {
  case 0: do { done++;
  case 2: done++;
  case 1: done++;
    } while (--rounds > 0);
  }
  return done;
}

static int tangled(int n) {
  if (n & 1) goto inside;
  while (n < 40) {
    n += 3;
  inside:
    if (n % 5 == 0) continue;
    n *= 2;
  }
  return n;
}

static double old_style(count, scale, text) char count; float scale; const char *text; { return count * scale + *text; }
typedef int Unary(int);
static Unary *choose(int which) { return which ? tangled : &unrolled; }
inline int inlined(int x) { return x + 1; }
extern int inlined(int);
#define LARGER(a, b) ({ __auto_type first = (a); __typeof__(b) second = (b); first > second ? first : second; })
typedef struct { int x; double y[2]; } Pair;
static Pair pair(int x) { return (Pair){x, {x / 2.0, -x}}; }
enum Wide { NARROW = 1, WIDE = 1L << 33 };
enum __attribute__((packed)) Small { LOW = -1, HIGH = 100 };
_Static_assert(sizeof(enum Wide) == 8 && sizeof(enum Small) == 1, "enums are as large as their values need");

int main(void) {
  for (long value = -6; value < 11; value++) SHOW(classify(value));
  SHOW(classify(1L << 40) + classify(100));
  for (int i = 1; i < 6; i++) SHOW(choose(0)(i) + 100 * (*choose(1))(i));
  SHOW_REAL(old_style(258, 0.5, "a"));
  SHOW(LARGER(inlined(3), 2.5) + ({ int sum = 0; for (int i = 0;; i++) { if (i == 5) break; sum += i; } sum; }));
  SHOW_REAL(pair(3).y[0] + (inlined(0) ? pair(4) : pair(5)).x);

  typedef char Name;
  { int Name = 5; SHOW(sizeof(Name) + Name); }
  { struct Name { Name Name[3]; }; SHOW(sizeof(struct Name)); }
  { extern int inlined(int); int inlined_twice = inlined(inlined(0)); SHOW(inlined_twice); }
  _Alignas(64) static char aligned;
  _Alignas(32) char local;
  SHOW((long)&aligned % 64 + (long)&local % 32 + _Alignof(Pair));
  int grid[3][4], (*row)[4] = grid + 2, *end = (int *)(&grid + 1);
  SHOW((row - grid) + 10 * (end - *row) + 100 * ((char *)row - (char *)&1[grid]));
  assert(row > grid);
}
