#include "checks.h"
#include <stdlib.h>
int a[150], b[150], c[150], grid[20][24], order[150], limit = 90;

void shift(int n, const int *from, int *to) {
  for (int i = 0; i < n; i++) to[i] = from[i] + 1; // vectorized: a test at run time
}
void backwards(int n, const short *from, int *to) {
  for (int i = n - 1; i >= 0; i--) to[i] = from[i] * 3; // vectorized: a test at run time
}
void bound_in_memory(int *to) {
  for (int i = 0; i < limit; i++) to[i] = i + 7; // vectorized: a test at run time
}
void far_apart(int n) {
  for (int i = 8; i < n; i++) a[i] = a[i - 8] / 2 + 77; // vectorized: 8 lanes, since an iteration depends
}
void next_door(int n) {
  for (int i = 1; i < n; i++) a[i] = a[i - 1] + b[i]; // scalar: the next iteration reads the same place
}
void reads_ahead(int n) {
  for (int i = 0; i < n; i++) a[i] = a[i + 1] + b[i]; // vectorized: proved
}
void even_and_odd(int n) {
  for (int i = 0; i < n; i++) a[2 * i] = a[2 * i + 1] * 5 + b[i] * c[i]; // vectorized: proved
}
void histogram(int n) {
  for (int i = 0; i < n; i++) c[order[i]]++; // scalar: a later one may touch the same place
}
void total(int n, int *sum) {
  for (int i = 0; i < n; i++) limit += a[i]; // scalar: every iteration reads `limit`
  *sum = limit;
}
void columns(int rows, int columns) {
  for (int x = 0; x < columns; x++) // vectorized: proved
    for (int y = 1; y < rows; y++) grid[y][x] += grid[y - 1][x] * 3; // scalar: in the lanes of the loop
}
void columns_of_any_length(int rows, int length, int *cells) {
  for (int x = 0; x < 20; x++) // vectorized: a test at run time
    for (int y = 1; y < rows; y++) cells[y * length + x] += cells[(y - 1) * length + x] % 7 * 3; // scalar: in the lanes
}
void unsigned_subscripts(unsigned n, unsigned first, const int *from, int *to) {
  for (unsigned i = 0; i < n; i++) to[i + 1] = from[first + i] + 2; // vectorized: at run time
}
void pointers(const int *from, const int *end, int *to) {
  while (from != end) *to++ = *from++ ^ 5; // vectorized: a test at run time
}
void test_at_the_bottom(int n) {
  int i = 0;
  do b[i] += i; while (++i < n); // vectorized: proved
}
int fresh(int n, const int *from) {
  int *copy = malloc(n * sizeof(int));
  for (int i = 0; i < n; i++) copy[i] = from[i] * 2; // vectorized: proved
  int last = copy[n - 1];
  free(copy);
  return last;
}
void partly_serial(int n) {
  for (int i = 1; i < n; i++) { // vectorized: distributed
    a[i] = a[i - 1] ^ i;
    c[i] = (b[i] * b[i] + 3) * (b[i] - 7) / 5 + (b[i] > 4 ? b[i] / 3 : 9);
  }
}
void narrow_counter(int n) {
  for (unsigned char i = 3; i < n; i += 2) c[i] = i * b[i] + (b[i] >> 1) * (i + 2); // vectorized: proved
}

int main(void) {
  FILL(a, draw(99)); FILL(b, draw(99)); FILL(order, draw(9));
  for (int gap = -70; gap <= 70; gap += gap * gap < 100 ? 1 : 15) shift(75, a + (gap < 0 ? -gap : 0), a + (gap > 0 ? gap : 0)), SHOW(a);
  backwards(70, (short *)b, c); SHOW(c);
  bound_in_memory(c); SHOW(c);
  bound_in_memory(c + 1); limit = 1; bound_in_memory(c); SHOW(c);
  far_apart(150); SHOW(a); next_door(150); SHOW(a); reads_ahead(149); SHOW(a); FILL(c, draw(99));
  memcpy(a, b, sizeof a); even_and_odd(75); SHOW(a);
  histogram(150); SHOW(c); total(150, c); SHOW(c);
  memcpy(grid, b, sizeof b); columns(9, 23); SHOW(grid);
  for (int length = 1; length < 40; length += 6) memcpy(c, b, sizeof b), columns_of_any_length(4, length, c), SHOW(c);
  unsigned_subscripts(70, 3, b, c); SHOW(c); unsigned_subscripts(70, 0, c, c); SHOW(c);
  pointers(b, b + 77, c); SHOW(c); pointers(c, c + 77, c + 2); SHOW(c);
  test_at_the_bottom(0); test_at_the_bottom(67); SHOW(b);
  printf("%d\n", fresh(77, b));
  partly_serial(133); SHOW(a); SHOW(c);
  narrow_counter(149); SHOW(c);
}
