// Gauss-Seidel stencil in two dimensions
// In place, each cell would wait for its neighbours. Coloured like a chessboard, red cells have only black
// neighbours, so one colour's cells are independent. Each colour has its own grid, to keep rows contiguous.
enum { ROWS = 130, HALF = 130 };
typedef float Colour[ROWS][HALF]; // Cell x of a row is column 2x or 2x + 1 of the board, in turns.
Colour out_red, out_black;

void relax(Colour own, Colour other, int parity) {
#pragma lanewise tensor
  for (int y = 1; y < ROWS - 1; y++)
#pragma omp simd
    for (int x = 1; x < HALF - 1; x++) {
      int west = x - (y + parity) % 2;
      float mean = (other[y - 1][x] + other[y + 1][x] + other[y][west] + other[y][west + 1]) / 4;
      own[y][x] += 1.5f * (mean - own[y][x]);
    }
}

void setup(void) {
  for (int y = 0; y < ROWS; y++)
    for (int x = 0; x < HALF; x++) out_red[y][x] = out_black[y][x] = y == 0 ? 100 : 10 + x * y % 17;
}
void run(void) {
  for (int round = 0; round < 8; round++) relax(out_red, out_black, 0), relax(out_black, out_red, 1);
}
