#include "checks.h"
enum { N = 71 };
int v[N], out[N + 1], other[N], order[N];
unsigned char bytes[8 * N];
short halves[8 * N];
float singles[8 * N], single_out[8 * N], kept_singles[N];
double doubles[8 * N], double_out[4 * N], kept_doubles[N];

void on_both_sides(int n, int row) {
  for (int i = 0; i < n; i++) { // vectorized: one store after it
    if (v[i] > 50) out[row * 3 + i] = v[i] * 2, other[i] = 1;
    else out[row * 3 + i] = v[i] - 7, other[i] = order[i];
  }
}
void down_a_cascade(int n) {
#pragma omp simd
  for (int i = 0; i < n; i++) { // vectorized: one store after it
    if (v[i] < 20) out[i] = 1;
    else if (v[i] < 40) out[i] = v[i];
    else if (n & 1) out[i] = 100 / v[i];
    else out[i] = -v[i];
  }
}
void read_back(int n, int *to, const int *from) {
#pragma omp simd
  for (int i = 0; i < n; i++) { // vectorized: lanes
    int seen = 0;
    if (v[i] & 1) to[i] = 5, seen = from[i];
    else to[i] = 6;
    other[i] = seen;
  }
}
void to_different_places(int n) {
#pragma omp simd
  for (int i = 0; i < n; i++) { // vectorized: lanes
    if (v[i] & 1) halves[2 * i] = 5;
    else halves[2 * i + 1] = 6;
  }
}
void sometimes(int n, int least) {
  for (int i = 0; i < n; i++) if (v[i] >= least) other[i] += least; // vectorized: since masked stores can be slow
}
void narrow(int n, int least) {
  for (int i = 0; i < n; i++) if (halves[i] >= 10 * least) bytes[i] += halves[i] / 7; // vectorized: in the scalar loop
#pragma omp simd simdlen(64)
  for (int i = 0; i < n; i++) if (bytes[i] >= 2 * least) halves[i] ^= bytes[n - i]; // vectorized: 64 lanes
}
void with_gaps(int n) {
  for (int i = 0; i < n; i++) single_out[4 * i] = singles[i]; // scalar: would not pay
  for (int i = 0; i < n; i++) if (i % 2 == 0) out[i] = v[i]; // scalar: would not pay
  for (int i = 0; i < n; i++) double_out[2 * i] = doubles[i], double_out[2 * i + 1] = i; // vectorized: lanes
}
void all_but_one(int n, int skipped) {
#pragma omp simd
  for (int i = 0; i < n; i++) if (i != skipped) other[i] -= v[i]; // vectorized: seldom equal
}
void halve(int n) {
#pragma omp simd
  for (int i = 0; i < n; i++) { // vectorized: lanes
    int x = v[i] % 7 - 3, y = order[i] - 20, sum = 0;
    if (x > -1) sum += x / 2;
    if (x >= -1) sum += 3 * (x / 2) + x % 2;
    if (x < y) sum += (y - x) / 4 + 5 * ((x - y) / 4);
    else sum += (x - y) % 3 + 7 * ((y - x) % 3) + x / -2;
    out[i] = sum;
  }
}
void collide(int n, int least) {
#pragma omp simd
  for (int i = 0; i < n; i++) if (v[i] >= least) out[order[i]] = i; // vectorized: lanes
}

#define FILTER(to, from) int count = 0; for (int i = 0; i < n; i++) if (v[i] >= least) to[count++] = from[i]; return count;
int keep_singles(int n, int least) { FILTER(kept_singles, singles) }
int keep_doubles(int n, int least) { FILTER(kept_doubles, doubles) }

#define MEMBERS(from, size, last) _Pragma("omp simd") \
  for (int i = 0; i < n; i++) out[i] = from[size * i] + 3 * from[size * i + 1] + 7 * from[size * i + last]; \
  SHOW(out);
#define STRUCTS(from) MEMBERS(from, 3, 2) MEMBERS(from, 4, 2) MEMBERS(from, 4, 3) MEMBERS(from, 7, 5)
void structs(int n) { STRUCTS(bytes) STRUCTS(halves) STRUCTS(singles) STRUCTS(doubles) }

#define ROWS(to, from, size) _Pragma("omp simd") \
  for (int i = 0; i < n; i++) \
    if (v[i] >= least) for (int k = 0; k < size; k++) to[size * (i * 5 % N) + k] = from[size * order[i] + size - 1 - k] + k * i; \
  SHOW(to);
void rows(int n, int least, float *restrict s, double *restrict d) {
  ROWS(single_out, s, 8) ROWS(double_out, d, 4)
}

int main(void) {
  FILL(v, draw(100)); FILL(order, draw(40));
  FILL(bytes, draw(256)); FILL(halves, draw(999)); FILL(singles, draw(999)); FILL(doubles, draw(999));
  on_both_sides(N - 6, 2); SHOW(out); SHOW(other);
  down_a_cascade(N); SHOW(out); down_a_cascade(N - 1); SHOW(out);
  read_back(N, out, out); SHOW(out); SHOW(other);
  to_different_places(N); SHOW(halves);
  with_gaps(N); SHOW(single_out); SHOW(out); SHOW(double_out);
  structs(N); all_but_one(N, 41); SHOW(other); halve(N); SHOW(out);
  // From none to all, so that each run must leave alone what lies after its own results.
  for (int least = 100; least >= 0; least -= least > 80 ? 5 : 40) {
    collide(N, least); SHOW(out); sometimes(N, least); SHOW(other);
    narrow(3 * N, least); SHOW(bytes); SHOW(halves);
    printf("%d %d\n", keep_singles(N, least), keep_doubles(N, least)); SHOW(kept_singles); SHOW(kept_doubles);
  }
  rows(N, 60, singles, doubles); rows(N - 7, 0, singles, doubles);
}
