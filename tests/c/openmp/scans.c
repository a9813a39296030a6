// The input phase of a scan gives one term, whatever it assigns, and the scan phase sees the total.
#include "show.h"
enum { N = 37 };
int data[N], out[N], total = 100;
typedef struct { unsigned scale, shift; } Line;
#pragma omp declare reduction(then : Line : omp_out.scale *= omp_in.scale, omp_out.shift ^= omp_in.shift) \
    initializer(omp_priv = {1, 0})

#define SCAN(type, op, start, input, kind) { \
    type x = start; \
    PRAGMA(omp simd reduction(inscan, op : x)) \
    for (int i = 0; i < N; i++) { kind(input, out[i] = x) } \
    SHOW(x), SHOW_INTS(out); \
  }
#define PRAGMA(text) _Pragma(#text)
#define INCLUSIVE(input, use) input; _Pragma("omp scan inclusive(x)") use;
#define EXCLUSIVE(input, use) use; _Pragma("omp scan exclusive(x)") input;
#define BOTH(...) SCAN(__VA_ARGS__, INCLUSIVE) SCAN(__VA_ARGS__, EXCLUSIVE)

int main(void) {
  for (int i = 0; i < N; i++) data[i] = i * i % 23 - 7;
  BOTH(int, +, 3, x = data[i])
  BOTH(float, +, 0.5f, x += data[i])
  BOTH(unsigned char, *, 1, x *= data[i] | 1)
  BOTH(short, &, -1, x &= ~(1 << i % 13))
  BOTH(int, |, 64, x |= data[i] & 21)
  BOTH(int, ^, 9, x ^= data[i])
  BOTH(int, &&, 1, x = x && data[i] != 9)
  BOTH(int, ||, 0, x = x || data[i] == 9)
  BOTH(signed char, max, -100, if (data[i] - 20 > x) x = data[i] - 20)
  BOTH(unsigned, min, 4000000000, if (99u - data[i] < x) x = 99 - data[i])
  BOTH(double, min, 3, x = data[N - 1 - i])

  Line line = {3, 5};
#pragma omp simd reduction(inscan, then : line) reduction(inscan, + : total)
  for (int i = 0; i < N; i++) { // scalar
    { line.scale *= 2 * i + 1, line.shift ^= i, total += i; }
#pragma omp scan inclusive(total, line)
    out[i] = line.scale + line.shift + total;
  }
  SHOW(line.scale), SHOW(total), SHOW_INTS(out);
}
