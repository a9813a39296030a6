// Cross-section lookup
// The shape of a neutronics hot loop: a binary search, then interpolation in an array of structs.
// Each lane searches by itself, so the loads from the table are gathers.
enum { POINTS = 11303, N = 60001 };
typedef struct { float energy, total, elastic, absorbed; } Point;
Point grid[POINTS];
float query[N];
float out_sum[N];

static int lower_bound(const Point *g, int n, float e) {
  int lo = 0, hi = n - 1;
  while (hi - lo > 1) {
    int mid = lo + (hi - lo) / 2;
    if (g[mid].energy > e) hi = mid;
    else lo = mid;
  }
  return lo;
}

void table_lookup(int n, int points, const Point *restrict g, const float *restrict e, float *restrict sum) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    const Point *lo = &g[lower_bound(g, points, e[i])], *hi = lo + 1;
    float f = (hi->energy - e[i]) / (hi->energy - lo->energy);
    sum[i] = (hi->total - f * (hi->total - lo->total)) + (hi->elastic - f * (hi->elastic - lo->elastic)) +
             (hi->absorbed - f * (hi->absorbed - lo->absorbed));
  }
}

static unsigned seed = 1;
static float unit(void) { seed = seed * 1664525u + 1013904223u; return (float)(seed >> 8) / 16777216.0f; }
void setup(void) {
  float e = 0.0f;
  for (int i = 0; i < POINTS; i++) {
    grid[i].energy = e += 0.1f + unit();
    grid[i].total = unit();
    grid[i].elastic = unit();
    grid[i].absorbed = unit();
  }
  for (int i = 0; i < N; i++) query[i] = e * unit();
}
void run(void) { table_lookup(N, POINTS, grid, query, out_sum); }
