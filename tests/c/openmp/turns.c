// No update is lost in a construct that takes turns, however the loop gets there.
#include "show.h"
enum { N = 67 };
int key[N], bins[4], order[N], seen;

static void count(int k) {
#pragma omp atomic
  bins[k]++;
}
static void through(int k) { count(k); }
static void append(int i) {
#pragma omp ordered simd
  order[seen++] = i;
}
static int recursive(int k, int depth) { return depth ? recursive(k, depth - 1) : (count(k), 0); }
static void later(int k);
static void plain(long i) { order[i] = 1; }
void (*volatile pointer)(int) = through;
void (*volatile other_pointer)(long) = plain;

#pragma omp declare simd notinbranch
int ticket(int k) { // scalar
  int mine;
#pragma omp atomic capture
  mine = bins[k]++;
  return mine;
}

int main(void) {
  for (int i = 0; i < N; i++) key[i] = i * i % 7 & 3;
#pragma omp simd
  for (int i = 0; i < N; i++) through(key[i]); // scalar
  SHOW_INTS(bins);
#pragma omp simd
  for (int i = 0; i < N; i++) if (key[i]) append(i); // scalar
  SHOW(seen), SHOW_INTS(order);
#pragma omp simd
  for (int i = 0; i < N; i++) recursive(key[i], i & 3); // scalar
#pragma omp simd
  for (int i = 0; i < N; i++) later(key[i]); // scalar
  void (*call)(int) = pointer, (*other_call)(long) = other_pointer;
#pragma omp simd
  for (int i = 0; i < N; i++) call(key[i]); // scalar
#pragma GCC ivdep
  for (int i = 0; i < N; i++) count(key[i]); // scalar
  SHOW_INTS(bins);
#pragma omp simd
  for (int i = 0; i < N; i++) order[i] = ticket(key[i]); // scalar
  SHOW_INTS(order);
#pragma lanewise tensor
  for (int row = 0; row < 8; row++) { // scalar
    count(0);
#pragma omp simd
    for (int i = 0; i < 8; i++) order[8 * row + i] = row; // vectorized
  }
#pragma omp critical
#pragma omp simd
  for (long i = 0; i < N; i += 2) other_call(i); // vectorized
  SHOW_INTS(bins), SHOW_INTS(order);
}

static void later(int k) {
  _Pragma("omp critical") { bins[k] += 2; }
}
