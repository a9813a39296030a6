// test: width=4
// One iteration becomes a lane function; the driver keeps an accumulator per lane.
int f(int n, const int *a) {
  int sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < n; i++) sum += a[i];
  return sum;
}
