// Lane refill
// Most walkers fall off the plank soon, and a few take very long. Lanes that are left alone queue up
// and go on together once they fill a group. Try refill(off), and compare the times under Run.
enum { WALKERS = 20021 };
int out_lifetime[WALKERS];

void walk(int walkers, int plank, int *lifetime) {
#pragma lanewise refill(on)
#pragma omp simd
  for (int i = 0; i < walkers; i++) {
    unsigned coin = (i + 1) * 2654435761u;
    int place = 2, time = 0;
    while (place > 0 && place < plank) {
      coin ^= coin << 13;
      coin ^= coin >> 17;
      coin ^= coin << 5;
      place += coin >> 31 ? 1 : -1;
      time++;
    }
    lifetime[i] = time;
  }
}

void run(void) { walk(WALKERS, 60, out_lifetime); }
