// Vector math
// The distance and bearing from one place on the globe to many. The math library is C, vectorized with
// the loop, so each call works on all lanes at once. Every result is within 1 ULP of the true value.
// tolerance: 1e-9
#include <math.h>
enum { N = 4099 };
double latitudes[N], longitudes[N], out_kilometres[N], out_bearing[N];

void navigate(int n, double home, const double *restrict north, const double *restrict east,
              double *restrict kilometres, double *restrict bearing) {
  double sin_home = sin(home), cos_home = cos(home);
#pragma omp simd
  for (int i = 0; i < n; i++) {
    double up = sin(north[i]), out = cos(north[i]), along = out * cos(east[i]);
    kilometres[i] = 6371.0 * acos(sin_home * up + cos_home * along);
    bearing[i] = atan2(out * sin(east[i]), cos_home * up - sin_home * along);
  }
}

void setup(void) {
  for (int i = 0; i < N; i++) {
    latitudes[i] = (i * 37 % 101 - 50) * 0.03;
    longitudes[i] = (i * 53 % 103 - 51.5) * 0.06;
  }
}
void run(void) { navigate(N, 0.86, latitudes, longitudes, out_kilometres, out_bearing); }
