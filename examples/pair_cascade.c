// Pair-energy cascade
// A force field with one formula for each range of distance, under a reduction. The close ranges are dear
// and rare, so it pays to skip the arms that no lane is in.
// tolerance: 1e-9
#include <math.h>
enum { IONS = 811 };
struct { double x[IONS], y[IONS], z[IONS], charge[IONS]; } ions;
double out_potential[IONS];

double potential(int count, int self, double reach) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (int other = 0; other < count; other++) {
    double east = ions.x[other] - ions.x[self], north = ions.y[other] - ions.y[self], up = ions.z[other] - ions.z[self];
    double apart = sqrt(east * east + north * north + up * up), charges = ions.charge[self] * ions.charge[other];
    if (apart >= reach) {
      continue;
    } else if (apart >= 3) { // Far: the charges alone, fading out.
      double fade = 1 - apart / reach;
      total += charges / apart * fade * fade;
    } else if (apart >= 1.5) { // Near: screened by the solvent.
      total += charges / apart * exp(-0.1 * apart);
    } else if (apart >= 0.7) { // Bonded: a Morse well.
      double stretch = 1 - exp(2 * (1 - apart));
      total += stretch * stretch - 1;
    } else if (other != self) { // Overlapping: a soft core.
      total -= 8 * log(apart + 0.01);
    }
  }
  return total;
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }
void setup(void) {
  for (int i = 0; i < IONS; i++) {
    ions.x[i] = 28 * noise(), ions.y[i] = 28 * noise(), ions.z[i] = 28 * noise();
    ions.charge[i] = i % 2 ? 1 : -1;
  }
}
void run(void) { for (int i = 0; i < IONS; i++) out_potential[i] = potential(IONS, i, 33); }
