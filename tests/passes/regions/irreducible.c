// test: only=f.lanes width=4
// The cycle through `up` and `down` has two entries. It gets one header, and no block is copied.
void f(int n, int *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int x = a[i];
    if (x & 1) goto down;
  up:
    x += 3;
  down:
    x >>= 1;
    if (x > 9) goto up;
    a[i] = x;
  }
}
