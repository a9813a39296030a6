#include "checks.h"
float a[40 * 40], b[40 * 40];
int cells[40 * 40], cube[7][9][21], other[7][9][21];

void transpose(int rows, int cols, const float *restrict from, float *restrict to) {
#pragma lanewise tensor
  for (int j = 0; j < rows; j++) // vectorized: a tile is 8 ×
#pragma omp simd
    for (int i = 0; i < cols; i++) to[i * rows + j] = from[j * cols + i];
}
void row_sums(int rows, int cols) {
#pragma lanewise tensor brush(3, 8)
  for (int j = 0; j < rows; j++) { // vectorized: a tile is 3 ×
    const int *row = &cells[j * cols];
    int sum = j;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < cols; i++) sum += row[i] * i;
    b[j] = sum;
  }
}
void paths_differ_by_row(int rows, int cols) {
#pragma lanewise tensor brush(2, 4)
  for (int j = rows; j > 0; j -= 2) { // vectorized: a tile is 2 ×
#pragma omp simd
    for (int i = 0; i < cols; i++) {
      int own[3] = {i, j, 1}, k = 0;
      while (k * k < i + j) k++, own[k % 3] += k;
      cells[j * 40 + i] = (i + j) % 3 ? own[i % 3] : -k;
    }
  }
}
void triangle(int n) {
#pragma lanewise tensor
  for (int j = 0; j < n; j++) // vectorized: a tile takes one iteration of an outer loop
#pragma omp simd
    for (int i = 0; i < j; i++) cells[j * 40 + i] += j - i;
}
void stencil(int depth, int height, int width) {
#pragma lanewise tensor brush(2, 2, 8)
  for (int z = 1; z < depth; z++) // vectorized: a tile is 2 × 2 ×
    for (int y = 1; y < height; y++)
#pragma omp simd
      for (int x = 1; x < width; x++) other[z][y][x] = cube[z - 1][y][x] + cube[z][y - 1][x] + cube[z][y][x - 1] + cube[z + 1][y + 1][x + 1];
}
void unmarked_product(int n, const float *restrict x, const float *restrict y, float *restrict product) {
  for (int i = 0; i < n; i++) // vectorized: both loops are proved
    for (int j = 0; j < n; j++) {
      float sum = 0;
      for (int k = 0; k < n; k++) sum += x[i * n + k] * y[k * n + j];
      product[i * n + j] = sum;
    }
}
void unmarked_transpose(int rows, int cols, const float *restrict from, float *restrict to) {
  for (int j = 0; j < rows; j++) // vectorized: a tile is 8 ×
    for (int i = 0; i < cols; i++) to[i * rows + j] = from[j * cols + i];
}
void unmarked_stencil(int n) {
  for (int j = 1; j < n - 1; j++) // vectorized: both loops are proved
    for (int i = 1; i < n - 1; i++) b[j * n + i] = a[(j - 1) * n + i] + a[j * n + i] + a[(j + 1) * n + i - 1];
}
void only_inner_marked(int n) {
  for (int j = 1; j < n - 1; j++) // scalar: inside it is vectorized instead
#pragma omp simd
    for (int i = 1; i < n - 1; i++) b[j * n + i] = a[(j - 1) * n + i] + a[j * n + i];
}
void rows_overlap(int rows, int cols) {
  for (int j = 0; j < rows; j++) // scalar: inside it is vectorized instead
    for (int i = 0; i < cols; i++) b[j * 4 + i] = a[j * 4 + i] + a[(j + 1) * 4 + i] + j;
}
void rows_in_turn(int n) {
  for (int j = 1; j < n; j++) // scalar: inside it is vectorized instead
    for (int i = 0; i < n - 1; i++) cells[j * 40 + i] = (cells[(j - 1) * 40 + i + 1] + cells[j * 40 + i]) & 255;
}

static float turned[20][256];
void down_the_columns(int rows, int cols) {
#pragma lanewise tensor
  for (int j = 0; j < rows; j++) // vectorized: `turned` is stored in blocks
#pragma omp simd
    for (int i = 0; i < cols; i++) turned[i][j] = a[j * 20 + i];
#pragma lanewise width(1)
  for (int k = 0; k < 20 * 30; k++) b[k] = turned[k / 30][k % 30];
}

static float field[21][48], smooth[21][48], kept[21][48];
void in_tiles(int rows, int cols) {
  for (int j = 0; j < 21; j++)
    for (int i = 0; i < 48; i++) field[j][i] = a[j * 48 + i], kept[j][i] = j - i;
#pragma lanewise tensor brush(4, 8) tiles(on)
  for (int j = 1; j < rows; j++) // vectorized: `field` is stored in blocks of 4 rows
#pragma omp simd
    for (int i = 1; i < cols; i++)
      if (kept[j][i] != 2) smooth[j][i] = field[j - 1][i] + field[j][i - 1] + field[j][i + 2] + field[j + 1][i * 7 % 48];
  for (int j = 0; j < 21; j++)
    for (int i = 0; i < 48; i++) b[j * 48 + i] = smooth[j][i];
  SHOW(kept);
}

int main(void) {
  FILL(a, draw(999)); FILL(cells, draw(99));
  memcpy(cube, cells, sizeof cube);
  for (int rows = 0; rows < 40; rows += 13)
    for (int cols = 1; cols < 40; cols += 18) {
      transpose(rows, cols, a, b), SHOW(b), row_sums(rows, cols), SHOW(b);
      paths_differ_by_row(rows, cols), triangle(rows), rows_in_turn(rows), SHOW(cells);
      unmarked_transpose(rows, cols, a, b), SHOW(b), rows_overlap(rows, cols), SHOW(b);
    }
  unmarked_product(19, a, a + 400, b), SHOW(b), unmarked_stencil(39), SHOW(b);
  in_tiles(19, 44), SHOW(b), down_the_columns(27, 19), SHOW(b);
  stencil(6, 8, 20), SHOW(other);
}
