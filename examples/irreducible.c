// A loop with two entries
// The goto jumps into the middle of the loop, which makes the control flow irreducible. Look in the
// graph for the one header that the loop is given before it is vectorized.
enum { N = 4099 };
unsigned words[N];
int out_runs[N];

// Counts the runs of equal bits in each word, up to its highest one.
void count_runs(int n, const unsigned *restrict word, int *restrict runs) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    unsigned w = word[i];
    int count = 0;
    if (w & 1) goto ones;
    while (w != 0) {
      do w >>= 1; while (!(w & 1));
      count++;
    ones:
      do w >>= 1; while (w & 1);
      count++;
    }
    runs[i] = count;
  }
}

void setup(void) { for (int i = 0; i < N; i++) words[i] = i * 2654435761u >> 8; }
void run(void) { count_runs(N, words, out_runs); }
