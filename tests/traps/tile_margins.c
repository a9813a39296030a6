// Tiles over a window of a larger picture: smaller than one tile, with rows that are skipped, and read backwards.
enum { SIDE = 23 };
int picture[SIDE][SIDE], out_turned[4][SIDE][SIDE];

__attribute__((noinline)) void turn(int high, int wide, int to[restrict][SIDE]) {
#pragma lanewise tensor brush(4, 8)
  for (int y = 1; y <= high; y++)
#pragma omp simd
    for (int x = 2; x < 2 + wide; x++)
      if (y % 5 != 3 && x != y) to[x][SIDE - 1 - y] = picture[y][x] - picture[y - 1][SIDE - x];
}

void setup(void) { for (int i = 0; i < SIDE * SIDE; i++) picture[i / SIDE][i % SIDE] = i * i % 1009; }
void run(void) {
  turn(3, 5, out_turned[0]);
  turn(9, 0, out_turned[1]);
  turn(8, 16, out_turned[2]);
  turn(SIDE - 1, SIDE - 2, out_turned[3]);
}
