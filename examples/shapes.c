// Shapes and strides
// A value is uniform, strided or varying across the lanes. The shape of an address decides whether
// its access is one scalar load, one vector load or a gather.
enum { N = 4099 };
int table[N + 1], out_sum[N];

void shapes(int n, int u, const int *restrict a, int *restrict sum) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int same = u * u + 1;      // Uniform: computed once, in a scalar register.
    int step = 3 * i + u;      // Stride 3: each lane has 3 more than the one before.
    int cancel = step - 3 * i; // Uniform again.
    int square = i * i;        // Varying.
    int first = a[cancel];     // One scalar load.
    int next = a[i + 1];       // One vector load.
    int far = a[next];         // A gather.
    sum[i] = same + step + square + first + far;
  }
}

void setup(void) { for (int i = 0; i <= N; i++) table[i] = i * 37 % N; }
void run(void) { shapes(N, 5, table, out_sum); }
