// test: only=f.lanes width=4
// The divergent branch becomes masks and a blend. The uniform ones around it and inside it stay.
void f(int n, int p, int q, int *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int v = 0;
    if (p) {
      if (a[i]) v = q ? i * i : 7;
      else v = i;
    }
    a[i] = v;
  }
}
