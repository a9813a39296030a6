// Uniform work behind a divergent test that no lane passes: a null pointer, a zero divisor, a call, an endless loop.
enum { N = 27 };
int scores[N], out_calls[1], out_result[N];

__attribute__((noinline)) static int noisy(void) { return ++out_calls[0]; }

__attribute__((noinline)) void grade(const int *missing, int zero, int threshold, unsigned even) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    int result = scores[i];
    if (scores[i] > threshold) result += *missing;
    if (scores[i] > threshold + 1) result += 1000 / zero;
    if (scores[i] > threshold + 2) result += noisy();
    if (scores[i] > threshold + 3)
      for (unsigned spin = even; spin != 1; spin += 2) result ^= spin;
    for (int extra = threshold; extra < scores[i]; extra++) result += missing[extra];
    out_result[i] = result;
  }
}

int *volatile nowhere;
volatile int nothing;
void setup(void) { for (int i = 0; i < N; i++) scores[i] = i * 13 % 40; }
void run(void) { grade(nowhere, nothing, 40 + nothing, nothing); }
