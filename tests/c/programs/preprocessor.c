// Expansion, rescanning, the operators and the conditionals.
#include "show.h"
#define HEADER <limits.h>
#include HEADER
#define TEXT(...) #__VA_ARGS__
#define EXPANDED(...) SHOW_TEXT(AGAIN(__VA_ARGS__))
#define AGAIN(...) TEXT(__VA_ARGS__)

#define self self + 1
#define ping(n) n pong
#define pong(n) ping(n)
#define twice(f, x) f(f(x))
#define square(x) ((x) * (x))
#define join(a, b) a##b
#define join3(a, b, c) a##b##c
#define nothing
#define later(f) f nothing
#define call(f, ...) f(0, ##__VA_ARGS__)
#define named(rest...) [rest]
#define optional(a, ...) a __VA_OPT__(: __VA_ARGS__ ;) end
#define glued(a, ...) a##__VA_OPT__(x)##y
#define COUNT(...) PICK(__VA_ARGS__, 4, 3, 2, 1)
#define PICK(a, b, c, d, n, ...) n
#define sp\
lit 4\
2

#if defined self && !defined(absent) && -1 < 0 && -1 > 0u && (0 ? 1 / 0 : 'a' == 97) && (1 || 1 % 0) && 1 << 40
#define BRANCH 1
#elif 1 / 0
#error not reached
#endif
#if 0
  It's prose, with an "open quote
#  if garbage (
#  else
#  endif
#elifdef absent
#elif __has_include(<stdio.h>) && !__has_include("absent.h") && __has_builtin(__builtin_expect) && INT_MAX > 32767
#define OTHER 2
#endif

#define SAVED 1
#pragma push_macro("SAVED")
#undef SAVED
#define SAVED 2
enum { INNER = SAVED };
#pragma pop_macro("SAVED")

int main(void) <%
  EXPANDED(self);
  EXPANDED(ping(1)(2)(3));
  EXPANDED(twice(square, 2));
  EXPANDED(join(se, lf) join(, x) join(x, ) join(, ) join3(1, , 3) join3(, , z) join(<, <=) join(1e, +));
  EXPANDED(later(square)(3) square);
  EXPANDED(call(f) call(f, 1, 2) named(1, (2, 3)) named());
  EXPANDED(optional(1) optional(1, nothing) optional(1, 2, 3) glued(a) glued(a, 1));
  SHOW_TEXT(TEXT(  "a\n"   '\''  b/**/c
    d ));
  SHOW(COUNT(a, (b, c), d) + split + BRANCH + OTHER);
  SHOW(10 * INNER + SAVED);
  SHOW(__COUNTER__ + 10 * __COUNTER__);
  SHOW_TEXT(__func__);
#line 500 "other.c"
  SHOW_TEXT(__FILE__);
%>
