// Vectorizing a function
// declare simd vectorizes a whole function, and exports it under the Vector Function ABI's names.
// The clause says that degree and c are uniform, so the loop is too. The call is made under a mask.
enum { N = 4099, DEGREE = 9 };
float coefficients[DEGREE + 1], input[N], out_value[N];

#pragma omp declare simd uniform(degree, c)
__attribute__((noinline)) float polynomial(float x, int degree, const float *c) {
  float sum = c[degree];
  for (int k = degree - 1; k >= 0; k--) sum = sum * x + c[k];
  return sum;
}

void evaluate(int n, int degree, const float *restrict c, const float *restrict x, float *restrict value) {
#pragma omp simd
  for (int i = 0; i < n; i++) value[i] = x[i] > 0.0f ? polynomial(x[i], degree, c) : 0.0f;
}

void setup(void) {
  for (int k = 0; k <= DEGREE; k++) coefficients[k] = 1.0f / (k + 1);
  for (int i = 0; i < N; i++) input[i] = i * 37 % 101 / 100.0f - 0.1f;
}
void run(void) { evaluate(N, DEGREE, coefficients, input, out_value); }
