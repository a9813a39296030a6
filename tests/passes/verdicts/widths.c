// What sets the width, and when scalar code wins.
#include <lanewise.h>
void safe(int n, int *a) {
#pragma omp simd safelen(6)
  for (int i = 0; i < n; i++) a[i] += 1;
}
void ballots(int n, char *a) {
#pragma omp simd simdlen(128)
  for (int i = 0; i < n; i++) a[i] = ballot(a[i] > 0);
}
void roomy(int n, int *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int own[60000];
    own[a[i]] = i;
    a[i] = own[a[i] / 2];
  }
}
void short_loop(int *a) { for (int i = 0; i < 6; i++) a[i] += a[i] > 0 ? 1 : a[i] * 3; }
void scatters(int n, int *restrict a, int *at) { for (int i = 0; i < n; i++) a[at[i]] = i; }
void kept_scalar(int n, int *a) {
#pragma lanewise width(1)
  for (int i = 0; i < n; i++) a[i] += 1;
}
