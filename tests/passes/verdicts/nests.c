// One loop of a nest is vectorized, and the other is among its alternatives.
void rows(int n, float (*restrict a)[256]) {
  for (int y = 0; y < n; y++)
    for (int x = 0; x < 256; x++) a[y][x] /= 3;
}
void columns(float (*restrict a)[256], float *restrict top) {
  for (int x = 0; x < 256; x++)
    for (int y = 0; y < 256; y++) a[y][x] = a[y][x] / top[x];
}
