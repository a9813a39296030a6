// Collatz sequences
// How long does each number take to fall to 1? Neighbours take unrelated times, so most lanes of a
// group wait for the slowest. Watch the mask of the inner loop thin out.
enum { COUNT = 30011 };
int out_flight[COUNT];

void flight_times(int count, unsigned lowest, int *flight) {
#pragma lanewise refill(off)
#pragma omp simd
  for (int i = 0; i < count; i++) {
    int moves = 0;
    for (unsigned height = lowest + i; height > 1; moves++) {
      if (height % 2 == 0) height /= 2;
      else height += 2 * height + 1;
    }
    flight[i] = moves;
  }
}

void run(void) { flight_times(COUNT, 50000, out_flight); }
