// Pair-energy cascade
// The shape of a molecular-dynamics hot loop: a biased if-cascade under a reduction. Nearly all lanes
// take the same arm, so it pays to skip the arms that no lane is in.
// tolerance: 1e-9
#include <math.h>
enum { ATOMS = 701 };
double px[ATOMS], py[ATOMS], pz[ATOMS], radius[ATOMS];
double out_energy[ATOMS];

void pair_cascade(int n, double cut, const double *restrict x, const double *restrict y, const double *restrict z,
                  const double *restrict r, double *restrict energy) {
  for (int i = 0; i < n; i++) {
    double sum = 0.0, ri = r[i];
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < n; j++) {
      if (j == i) continue;
      double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
      double d = sqrt(dx * dx + dy * dy + dz * dz), s = r[j], inv = 1.0 / d;
      if (d > cut + s) continue;
      if (d > cut - s) {
        sum += 0.125 * inv * (1.0 + 2.0 * d / (d - s) + 2.0 * log((d - s) / cut));
      } else if (d > 4.0 * s) {
        double t = s * s * inv * inv;
        sum += s * t * inv * inv * (0.33 + t * (0.4 + t * (0.43 + t * 0.44)));
      } else if (d > ri + s) {
        sum += 0.5 * (s / (d * d - s * s) + 0.5 * inv * log((d - s) / (d + s)));
      } else if (d > fabs(ri - s)) {
        sum += 0.25 * ((2.0 - 0.5 * inv * (d * d + ri * ri - s * s) / ri) / ri + inv * log(ri / (d + s)));
      } else if (ri < s) {
        sum += 0.5 * (2.0 / ri + 0.5 * inv * log((s - d) / (s + d)));
      }
    }
    energy[i] = sum;
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  for (int i = 0; i < ATOMS; i++) {
    px[i] = 30.0 * unit();
    py[i] = 30.0 * unit();
    pz[i] = 30.0 * unit();
    radius[i] = 0.7 + 0.6 * unit();
  }
}
void run(void) { pair_cascade(ATOMS, 38.0, px, py, pz, radius, out_energy); }
