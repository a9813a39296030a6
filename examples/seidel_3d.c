// Gauss-Seidel stencil in three dimensions
// Red-black order in a single grid: a sweep takes every second cell, and no two of those are neighbours.
// The accesses are interleaved, where the two grids of the last example made them contiguous.
enum { DEEP = 26, HIGH = 26, PAIRS = 32 };
float out_field[DEEP][HIGH][2 * PAIRS + 2];

void relax(int colour) {
#pragma lanewise tensor brush(2, 2, 8)
  for (int z = 1; z < DEEP - 1; z++)
    for (int y = 1; y < HIGH - 1; y++)
#pragma omp simd
      for (int pair = 0; pair < PAIRS; pair++) {
        int x = 1 + 2 * pair + (y + z + colour) % 2;
        float along = out_field[z][y][x - 1] + out_field[z][y][x + 1];
        float across = out_field[z][y - 1][x] + out_field[z][y + 1][x];
        float through = out_field[z - 1][y][x] + out_field[z + 1][y][x];
        out_field[z][y][x] = (along + across + through) / 6;
      }
}

void setup(void) {
  for (int z = 0; z < DEEP; z++)
    for (int y = 0; y < HIGH; y++)
      for (int x = 0; x < 2 * PAIRS + 2; x++) out_field[z][y][x] = 1 + (x * y + z) % 19;
}
void run(void) { for (int round = 0; round < 12; round++) relax(round % 2); }
