// Splitting a struct
// Each term pairs a uniform count with a varying factor. As one array they would both be varying.
// Split in two, the counts are shared, and the loop that they bound stays uniform.
enum { N = 4099, MOST = 8 };
typedef struct { int count; float factor; } Term;
float input[N], out_product[N];

void multiply_out(int n, int terms, const float *restrict x, float *restrict product) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    Term list[MOST];
    for (int t = 0; t < terms; t++) list[t] = (Term){t + 1, x[i] - 0.25f * t};
    float p = 1.0f;
    for (int t = terms - 1; t >= 0; t--)
      for (int k = 0; k < list[t].count; k++) p *= list[t].factor;
    product[i] = p;
  }
}

void setup(void) { for (int i = 0; i < N; i++) input[i] = 2.0f + i * 37 % 101 / 100.0f; }
void run(void) { multiply_out(N, 5, input, out_product); }
