// Marked loops give what the same loops give in order, whatever their clauses name.
#include "show.h"
enum { N = 37 };
int data[N], counter, total;
static int *escaped;

static void globals(int n) {
#pragma omp parallel for simd reduction(+ : total) schedule(static)
  for (counter = 0; counter < n; counter++) total += data[counter];
  SHOW(total), SHOW(counter);
}

static void locals(int n, int step) {
  int least = 99, odd = 0, every = 1, last = 0, scratch[2], pair[2], i;
  unsigned most = 0;
  int out[2 * N] = {0}, *to = out;
  escaped = &least;
  _Pragma("omp simd reduction(min: least) reduction(max: most) reduction(^: odd) reduction(&&: every) \
           private(scratch) lastprivate(last, pair) linear(to: 2) aligned(to: 4) simdlen(4)")
  for (i = n - 1; 0 <= i; i = i - step) {
    scratch[i & 1] = data[i];
    least = data[i] < least ? data[i] : least;
    if (data[i] > most) most = data[i];
    odd ^= data[i];
    every = every && data[i] != 50;
    pair[0] = last = scratch[i & 1], pair[1] = i;
    *to = i;
    to += 2;
  }
  SHOW(least), SHOW(most), SHOW(odd), SHOW(every), SHOW(last), SHOW(to - out), SHOW_INTS(pair), SHOW_INTS(out);
}

static void collapsed(int rows) {
  int sum = 0, i, j;
#pragma omp simd collapse(2) reduction(+ : sum) private(i, j)
  for (i = 0; i < rows; i++) {
    for (j = i; j < N; j += 2) sum += data[j] * i;
  }
  SHOW(sum);
}

// These promise nothing that lanes could use, and must keep their order.
static void unpromised(int n) {
  int bins[4] = {0};
#pragma omp simd reduction(+ : bins[:4])
  for (int i = 0; i < n; i++) bins[data[i] & 3]++;
#pragma omp simd
  for (int i = 0; i < n; i++) {
#pragma omp ordered simd
    bins[data[i] & 3] += i;
  }
#pragma clang loop vectorize(enable)
  for (int i = 1; i < n; i++) data[i] += data[i - 1];
#pragma omp simd if (n < 0)
  for (int i = 1; i < n; i++) data[i] ^= data[i - 1];
  SHOW_INTS(bins), SHOW_INTS(data);
}

int main(void) {
#pragma GCC ivdep
  for (int i = 0; i < N; i++) data[i] = i * i % 23 - 7;
  globals(N), locals(N, 1), locals(N, 3), collapsed(5), unpromised(N);
}
