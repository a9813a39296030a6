// Transposition in tiles
// In one dimension, either the load or the store would touch a cache line per lane. With the tensor pragma
// a tile is read by rows, turned in registers, and written by rows again.
enum { TALL = 300, WIDE = 437 };
int landscape[TALL][WIDE], out_portrait[WIDE][TALL];

void transpose(void) {
#pragma lanewise tensor
  for (int y = 0; y < TALL; y++)
#pragma omp simd
    for (int x = 0; x < WIDE; x++)
      out_portrait[x][y] = landscape[y][x];
}

void setup(void) {
  for (int y = 0; y < TALL; y++)
    for (int x = 0; x < WIDE; x++) landscape[y][x] = 1000 * y + x;
}
void run(void) { transpose(); }
