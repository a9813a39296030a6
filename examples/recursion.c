// Recursion
// A recursive function cannot be inlined, so it gets a vector form that calls itself with a mask.
// The lanes descend together, and the recursion ends when the last of them has reached zero.
enum { N = 4099 };
unsigned exponents[N], out_power[N];

static unsigned power(unsigned base, unsigned exponent) {
  if (exponent == 0) return 1;
  unsigned root = power(base, exponent / 2);
  return exponent & 1 ? root * root * base : root * root;
}

void powers(int n, unsigned base, const unsigned *restrict exponent, unsigned *restrict result) {
#pragma omp simd
  for (int i = 0; i < n; i++) result[i] = power(base, exponent[i]);
}

void setup(void) { for (int i = 0; i < N; i++) exponents[i] = i * 7919 % 10007; }
void run(void) { powers(N, 3, exponents, out_power); }
