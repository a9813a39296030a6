// test: only=f.lanes.resume width=8
// The second lane function starts at the loop's header, with its state from the queue.
void f(int n, int *restrict steps) {
#pragma lanewise refill(on)
#pragma omp simd
  for (int i = 1; i < n; i++) {
    int k = 0;
    for (unsigned v = i; v != 1; k++) v = v & 1 ? 3 * v + 1 : v >> 1;
    steps[i] = k;
  }
}
