// A tiled layout
// The rows of `turned` are 4,096 bytes apart, so the lines of one column evict each other from the cache.
// The array is static, and Lanewise may lay it out anew: look among the decisions for its tiles.
enum { ROWS = 1024, COLUMNS = 64 };
float image[ROWS][COLUMNS], out_corners[4];
static float turned[COLUMNS][ROWS];

void run(void) {
#pragma lanewise tensor
  for (int y = 0; y < ROWS; y++) {
#pragma omp simd
    for (int x = 0; x < COLUMNS; x++) turned[x][y] = image[y][x];
  }
  for (int k = 0; k < 4; k++) out_corners[k] = turned[k / 2 * (COLUMNS - 1)][k % 2 * (ROWS - 1)];
}

void setup(void) {
  for (int y = 0; y < ROWS; y++)
    for (int x = 0; x < COLUMNS; x++) image[y][x] = y * 7 + x;
}
