// Matrix product in tiles
// A tile of the result stays in registers while its sums grow. Its four rows share each load of the right
// matrix, and its lanes share each load of the left. Every sum keeps its scalar order. Try other brushes.
enum { ROWS = 122, TERMS = 150, COLUMNS = 176 };
float left[ROWS][TERMS], right[TERMS][COLUMNS], out_product[ROWS][COLUMNS];

void multiply(int rows, int terms, int columns) {
#pragma lanewise tensor brush(4, 16)
  for (int row = 0; row < rows; row++)
#pragma omp simd
    for (int column = 0; column < columns; column++) {
      float entry = 0;
      for (int term = 0; term < terms; term++)
        entry += left[row][term] * right[term][column];
      out_product[row][column] = entry;
    }
}

void setup(void) {
  for (int term = 0; term < TERMS; term++) {
    for (int row = 0; row < ROWS; row++) left[row][term] = 1.0f / (1 + row + term);
    for (int column = 0; column < COLUMNS; column++) right[term][column] = (term * column) % 13 - 6;
  }
}
void run(void) { multiply(ROWS, TERMS, COLUMNS); }
