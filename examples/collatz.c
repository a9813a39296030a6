// Collatz sequences
// Neighbouring lanes have unrelated trip counts, so most lanes of a group sit idle.
// Watch the mask of the while loop thin out.
enum { N = 40001 };
unsigned start[N];
int out_length[N];

void collatz(int n, const unsigned *restrict first, int *restrict length) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    unsigned v = first[i];
    int k = 0;
    while (v != 1) {
      if (v & 1) v = 3 * v + 1;
      else v >>= 1;
      k++;
    }
    length[i] = k;
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) { for (int i = 0; i < N; i++) start[i] = 1 + (unsigned)(unit() * 100000.0f); }
void run(void) { collatz(N, start, out_length); }
