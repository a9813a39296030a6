// Layouts, and the four kinds of access: a scalar or vector pointer, to scalar or vector data.
#include "lanes.h"
typedef struct { float x, y; } Point;
int table[4 * N];
Point points[2 * N];

static void fill(void) {
  for (int i = 0; i < 4 * N; i++) table[i] = 3 * i;
  for (int i = 0; i < 2 * N; i++) points[i] = (Point){i, -i};
}

static void show_memory(const void *object, unsigned bytes) {
  for (unsigned at = 0; at < bytes; at++) printf("%02x", ((const unsigned char *)object)[at]);
  printf("\n");
}

#ifdef __LANEWISE__
typedef struct { short tag; int scalar count; Point at; double weights[2]; } Item;
Item LANES items[3] = {{1, 2, {3, 4}}};
int LANES rows[4];

void run(void) {
  fill();
  int lane = numbers(), row = lane * 7 % 4, backwards = N - 1 - lane;
  int gathered = table[3 * lane + 1];
  SHOW(gathered);
  int *each = &table[backwards];
  if (lane % 3 != 1) *each += lane, each[N] = -1;
  int distance = each - table;
  SHOW(distance);
  show_memory(table, sizeof table);

  for (int i = 0; i < 4; i++) rows[i] = 10 * i + lane;
  int own = rows[row];
  SHOW(own);
  int LANES *scalar second = rows + 1;
  if (lane & 1) rows[row] = -own, second[1] *= 2;
  show_memory(rows, sizeof rows);

  Point picked = points[2 * backwards];
  picked.y += 0.5f;
  if (lane > 0) points[lane] = picked;
  show_memory(points, sizeof points);

  items[1].count = 7;
  items[lane % 2 + 1].at = picked;
  items[lane % 3].weights[lane & 1] = lane;
  if (lane != 1) items[2].tag = backwards;
  set(items[0].at, 1, (Point){8, 9});
  Item copy = items[1];
  Point one = get(copy.at, N - 2);
  printf("%d %d %g %g\n", lengthof(copy), lengthof(copy.count), one.x, one.y);
  show_memory(items, sizeof items);

  if (lane < N - 1) *(int LANES *)&table[3 * N + 1] += lane;
  show_memory(table, sizeof table);
}
#else
struct { short tag[N]; int count; float x[N], y[N]; double weights[2][N]; } items[3];
int rows[4][N];

void run(void) {
  fill();
  EACH(i) items[0].tag[i] = 1, items[0].count = 2, items[0].x[i] = 3, items[0].y[i] = 4;
  SHOW_EACH(gathered, table[3 * i + 1]);
  EACH(i) if (i % 3 != 1) table[N - 1 - i] += i, table[2 * N - 1 - i] = -1;
  SHOW_EACH(distance, N - 1 - i);
  show_memory(table, sizeof table);

  for (int row = 0; row < 4; row++) EACH(i) rows[row][i] = 10 * row + i;
  SHOW_EACH(own, rows[i * 7 % 4][i]);
  EACH(i) if (i & 1) rows[i * 7 % 4][i] *= -1, rows[2][i] *= 2;
  show_memory(rows, sizeof rows);

  Point picked[N];
  EACH(i) picked[i] = points[2 * (N - 1 - i)], picked[i].y += 0.5f;
  EACH(i) if (i > 0) points[i] = picked[i];
  show_memory(points, sizeof points);

  items[1].count = 7;
  EACH(i) items[i % 2 + 1].x[i] = picked[i].x, items[i % 2 + 1].y[i] = picked[i].y;
  EACH(i) items[i % 3].weights[i & 1][i] = i;
  EACH(i) if (i != 1) items[2].tag[i] = N - 1 - i;
  items[0].x[1] = 8, items[0].y[1] = 9;
  printf("%d %d %g %g\n", N, 1, items[1].x[N - 2], items[1].y[N - 2]);
  show_memory(items, sizeof items);

  EACH(i) if (i < N - 1) table[3 * N + 1 + i] += i;
  show_memory(table, sizeof table);
}
#endif
