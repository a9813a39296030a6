// OpenMP's clauses
// safelen caps the width of the first loop, which reads what it wrote 8 iterations before. linear
// makes at strided, lastprivate keeps the last iteration's value, and collapse marks a whole nest.
enum { N = 4099, ROWS = 301, COLUMNS = 69 };
_Alignas(64) int input[N];
int out_echo[N], out_pairs[2 * N], out_last[1], out_grid[ROWS * COLUMNS];

void echo(int n, const int *restrict in, int *sound) {
#pragma omp simd safelen(8) aligned(in : 64)
  for (int i = 8; i < n; i++) sound[i] = in[i] + sound[i - 8] / 2;
}

int pair_up(int n, const int *restrict in, int *restrict pairs) {
  int at = 0, twice, last = 0;
#pragma omp simd simdlen(8) linear(at : 2) private(twice) lastprivate(last)
  for (int i = 0; i < n; i++) {
    twice = 2 * in[i];
    last = twice + 1;
    pairs[at] = twice;
    pairs[at + 1] = last;
    at += 2;
  }
  return last;
}

void fill(int *restrict grid) {
#pragma omp simd collapse(2)
  for (int row = 0; row < ROWS; row++)
    for (int column = 0; column < COLUMNS; column++) grid[row * COLUMNS + column] = row * column;
}

void setup(void) { for (int i = 0; i < N; i++) input[i] = i * 37 % 101; }
void run(void) {
  echo(N, input, out_echo);
  out_last[0] = pair_up(N, input, out_pairs);
  fill(out_grid);
}
