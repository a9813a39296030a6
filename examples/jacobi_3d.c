// Jacobi stencil in three dimensions
// Three loops make one tile of 2 × 2 rows. Each row is a neighbour of two others in the tile, whose
// loads it shares.
enum { DEEP = 26, HIGH = 27, WIDE = 66 };
typedef float Block[DEEP][HIGH][WIDE];
Block block, out_block;

void sweep(Block old, Block new) {
#pragma lanewise tensor brush(2, 2, 16)
  for (int z = 1; z < DEEP - 1; z++)
    for (int y = 1; y < HIGH - 1; y++)
#pragma omp simd
      for (int x = 1; x < WIDE - 1; x++) {
        float around = old[z][y - 1][x] + old[z][y + 1][x] + old[z - 1][y][x] + old[z + 1][y][x];
        new[z][y][x] = 0.25f * old[z][y][x] + 0.125f * (around + old[z][y][x - 1] + old[z][y][x + 1]);
      }
}

void setup(void) {
  for (int z = 0; z < DEEP; z++)
    for (int y = 0; y < HIGH; y++)
      for (int x = 0; x < WIDE; x++) block[z][y][x] = out_block[z][y][x] = 1 + (x * y + z) % 19;
}
void run(void) {
  for (int round = 0; round < 3; round++) sweep(out_block, block), sweep(block, out_block);
}
