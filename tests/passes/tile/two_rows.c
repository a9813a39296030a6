// Two rows share one copy of the inner loop and of its load. The loop that was written takes the row that is left.
void f(int n, float (*restrict a)[64], const float *restrict scale) {
#pragma lanewise tensor brush(2, 4)
  for (int y = 0; y < n; y++)
#pragma omp simd
    for (int x = 0; x < 64; x++) a[y][x] = scale[x];
}
