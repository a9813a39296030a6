// test: only=f.lanes.x width=4 target=wasm-simd128
// Each lane loads both members of its entry at once, and the pairs are transposed.
struct entry { int low, high; };
void f(int n, const struct entry *restrict table, int *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) a[i] = table[a[i]].high - table[a[i]].low;
}
