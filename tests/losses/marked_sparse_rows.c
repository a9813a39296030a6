// A sparse matrix times a vector, marked across its rows: each access is a gather, and the rows differ in length.
enum { ROWS = 1000, LONGEST = 16 };
int starts[ROWS + 1], columns[ROWS * LONGEST];
float entries[ROWS * LONGEST], x[ROWS], out_y[ROWS];

void setup(void) {
  for (int row = 0; row < ROWS; row++) {
    starts[row + 1] = starts[row] + 1 + row * 7 % LONGEST;
    x[row] = row % 13;
  }
  for (int at = 0; at < starts[ROWS]; at++) columns[at] = at * 37 % ROWS, entries[at] = at % 5;
}

void run(void) {
#pragma omp simd
  for (int row = 0; row < ROWS; row++) {
    float sum = 0;
    for (int at = starts[row]; at < starts[row + 1]; at++) sum += entries[at] * x[columns[at]];
    out_y[row] = sum;
  }
}
