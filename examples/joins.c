// Where branches join
// Only uniform values are ever assigned to tax and fee. Yet fee is varying where the lanes meet
// again, because they came by different paths. Inside the divergent branch it is still uniform.
enum { N = 4099 };
int weights[N], out_price[N];

void postage(int n, int abroad, const int *restrict weight, int *restrict price) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int tax = 2, fee = 5;
    if (abroad) tax = 7;
    int after_uniform = tax;
    if (weight[i] > 50) {
      fee = 10;
      if (abroad) fee = 25;
      fee += tax;
    }
    int after_divergent = fee;
    price[i] = after_uniform * weight[i] + after_divergent;
  }
}

void setup(void) { for (int i = 0; i < N; i++) weights[i] = i * 37 % 101; }
void run(void) { postage(N, 1, weights, out_price); }
