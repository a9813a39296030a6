// Jacobi stencil in two dimensions
// Heat spreads over a plate. Each sweep reads one grid and writes another, so all its cells are
// independent. A row of the tile is the next one's north and the last one's south, and is loaded once.
enum { ROWS = 130, COLUMNS = 203 };
float plate[ROWS][COLUMNS], out_plate[ROWS][COLUMNS];

void sweep(float old[restrict][COLUMNS], float new[restrict][COLUMNS]) {
#pragma lanewise tensor
  for (int y = 1; y < ROWS - 1; y++)
#pragma omp simd
    for (int x = 1; x < COLUMNS - 1; x++)
      new[y][x] = (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1]) / 4;
}

void setup(void) {
  for (int y = 0; y < ROWS; y++)
    for (int x = 0; x < COLUMNS; x++) plate[y][x] = out_plate[y][x] = y == 0 ? 100 : 10 + x * y % 17;
}
void run(void) {
  for (int round = 0; round < 5; round++) sweep(out_plate, plate), sweep(plate, out_plate);
}
