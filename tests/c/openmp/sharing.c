// What becomes of the variables that a clause names, inside the loop and after it.
#include "show.h"
enum { N = 37 };
int data[N], out[N], global = 11;
#define LANES simd

static void first_private(int n) {
  int x = 7, table[4] = {1, 2, 3, 4}, variable[n];
  const int fixed = 5;
  struct { int a, b; } pair = {8, 9};
  variable[2] = 6;
#pragma omp parallel for simd firstprivate(x, table, pair, fixed, global)
  for (int i = 0; i < n; i++) { // vectorized
    x = i, global = 2 * i;
    out[i] = x + table[i & 3] + pair.b + fixed + global;
  }
  SHOW(x), SHOW(global), SHOW_INTS(out);
#pragma omp parallel for simd firstprivate(table, pair, variable) safelen(1)
  for (int i = 0; i < n; i++) out[i] = table[1]++ + pair.a++ + variable[2]++;
  SHOW(table[1]), SHOW(pair.a), SHOW(variable[2]), SHOW_INTS(out);
#pragma omp parallel for simd firstprivate(table) lastprivate(table) safelen(1)
  for (int i = 0; i < n; i++) table[0] = table[1] = table[2] = table[3] = i;
  SHOW_INTS(table);
}

static void private(int n) {
  int i = -1, j = -2, x = -3, variable[n];
  volatile int watched = -4;
  variable[0] = -5;
#pragma omp LANES private(x) order(concurrent) if (1)
  for (int k = 0; k < n; k++) x = data[k], out[k] = x * x; // vectorized
  SHOW(x), SHOW_INTS(out);
#pragma omp parallel for simd collapse(2) private(i, j)
  for (i = 0; i < 3; i++) // vectorized
    for (j = 0; j < 12; j++) out[12 * i + j] = i - j;
  SHOW(i), SHOW(j), SHOW_INTS(out);
#pragma omp parallel for simd private(variable, watched)
  for (int k = 0; k < n; k++) variable[0] = watched = k, out[k] = variable[0] + watched;
  SHOW(variable[0]), SHOW(watched), SHOW_INTS(out);
}

static void last_private(int n) {
  int last = 0, found = -1, evaluated = 0;
#pragma omp simd lastprivate(last) lastprivate(conditional : found)
  for (int i = 0; i < n; i++) { // vectorized
    last = data[i];
    if (data[i] < 0) found = i;
  }
#pragma omp parallel for simd if (parallel : ++evaluated)
  for (int i = 0; i < n; i++) out[i] = 0;
  SHOW(last), SHOW(found), SHOW(evaluated);
}

#pragma omp declare simd uniform(p, step) linear(val(i) : step) aligned(p : 4) notinbranch
int element(const int *p, int i, int step) { return p[i] + step; } // vectorized

__attribute__((simd("notinbranch"))) int twice(int x) { return 2 * x; } // vectorized

static void linear(int n, int step) {
  int j = 5, k = 0;
  unsigned char narrow = 250;
#pragma omp simd linear(j : step) linear(k, narrow)
  for (int i = 0; i < n; i++) { // vectorized
    out[i] = twice(j) + narrow++ + element(data, k++, 1);
    j += step;
  }
  SHOW(j), SHOW(k), SHOW(narrow), SHOW_INTS(out);
}

// The lanes' copies start at the identity, so assigning one does not lose the original's value.
static void assigned_reductions(int n) {
  int sum = 100, flags = 4, most = 10, least = 10, seen = 0;
  float product = 3;
#pragma omp simd reduction(+ : sum) reduction(| : flags) reduction(max : most) reduction(min : least) \
    reduction(|| : seen) reduction(* : product)
  for (int i = 0; i < n; i++) { // vectorized
    if (i == 16) sum = 7, product = 0.5f;
    if (data[i] < 0) flags = 1, most = 3, least = 3, seen = 1;
  }
  SHOW(sum), SHOW(flags), SHOW(most), SHOW(least), SHOW(seen), SHOW_REAL(product);
}

int main(void) {
  for (int i = 0; i < N; i++) data[i] = i * i % 23 - 7;
  first_private(N), private(N), last_private(N), linear(N, -3), assigned_reductions(N);
}
