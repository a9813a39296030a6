// test: only=f.lanes width=4
// `k` stays uniform in the loop. What each lane leaves with is blended, and the loop ends when no lane is left.
void f(int n, int *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int k = 0;
    while (k * k < i) k++;
    a[i] = k;
  }
}
