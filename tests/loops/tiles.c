#include "checks.h"
float a[40 * 40], b[40 * 40];
int cells[40 * 40], cube[7][9][21], other[7][9][21];

void transpose(int rows, int cols, const float *restrict from, float *restrict to) {
#pragma lanewise tensor
  for (int j = 0; j < rows; j++) // vectorized: a tile is 16 ×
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

int main(void) {
  FILL(a, draw(999)); FILL(cells, draw(99));
  memcpy(cube, cells, sizeof cube);
  for (int rows = 0; rows < 40; rows += 13)
    for (int cols = 1; cols < 40; cols += 18) {
      transpose(rows, cols, a, b), SHOW(b), row_sums(rows, cols), SHOW(b);
      paths_differ_by_row(rows, cols), triangle(rows), SHOW(cells);
    }
  stencil(6, 8, 20), SHOW(other);
}
