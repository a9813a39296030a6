// Quotients and remainders in every width, at the ends of their ranges, where a float or a reciprocal is off by one.
// The lanes that would trap have left by then.
#include <limits.h>
enum { N = 11 * 11 };
static const long long edges[11] = {0, 1, -1, 3, -7, 127, -128, 32767, INT_MAX, INT_MIN, 4294967294};
long long out_wide[N];
int out_signed[N], out_small[N];
unsigned out_unsigned[N];

void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    long long a = edges[i / 11], b = edges[i % 11];
    out_unsigned[i] = (unsigned)a / 7 + (unsigned)a % 4294967291u;
    if ((int)b == 0) continue;
    out_unsigned[i] ^= (unsigned)a / (unsigned)b + (unsigned)a % (unsigned)b;
    out_wide[i] = a * 1000003 / b - a % b;
    out_small[i] = (signed char)b ? (signed char)a / (signed char)b + (unsigned short)a % (unsigned char)b : (int)a / -8;
    if ((int)a != INT_MIN || (int)b != -1) out_signed[i] = (int)a / (int)b ^ (int)a % (int)b;
  }
}
