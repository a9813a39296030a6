// Line drawing
// Bresenham's lines from one lamp to a wall, summing the fog on the way. The pen's x is uniform and its
// y varying: once the struct is split, the loop is uniform, and only the fog is gathered.
enum { SIZE = 256, BEAMS = 12007 };
typedef struct { int x, y, run, rise, debt; } Pen;
int fog[SIZE][SIZE], target[BEAMS], out_dimming[BEAMS];

static void advance(Pen *pen) {
  pen->x++;
  pen->debt += 2 * pen->rise;
  if (pen->debt > pen->run) {
    pen->y++;
    pen->debt -= 2 * pen->run;
  }
}

void draw_beams(int beams, int wall, const int *restrict height, int *restrict dimming) {
#pragma omp simd
  for (int i = 0; i < beams; i++) {
    Pen pen = {.run = wall, .rise = height[i]};
    int sum = 0;
    while (pen.x < pen.run) {
      sum += fog[pen.x][pen.y];
      advance(&pen);
    }
    dimming[i] = sum;
  }
}

void setup(void) {
  for (int x = 0; x < SIZE; x++)
    for (int y = 0; y < SIZE; y++) fog[x][y] = x * y % 23;
  for (int i = 0; i < BEAMS; i++) target[i] = i * 89 % SIZE;
}
void run(void) { draw_beams(BEAMS, SIZE - 1, target, out_dimming); }
