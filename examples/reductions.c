// Reductions
// Each lane keeps its own sum, extremes, bits and count, and they are combined once, after the loop.
// Look among the decisions for the five carried values. These are integers, so the order cannot matter.
enum { N = 16001 };
int readings[N], out_summary[5];

void summarize(int n, int alarm, const int *restrict reading, int *restrict summary) {
  int sum = 0, least = reading[0], most = reading[0], bits = 0, alarms = 0;
#pragma omp simd reduction(+ : sum, alarms) reduction(min : least) reduction(max : most) reduction(| : bits)
  for (int i = 0; i < n; i++) {
    int v = reading[i];
    sum += v;
    if (v < least) least = v;
    most = v > most ? v : most;
    bits |= v;
    if (v > alarm) alarms++;
  }
  summary[0] = sum, summary[1] = least, summary[2] = most, summary[3] = bits, summary[4] = alarms;
}

void setup(void) { for (int i = 0; i < N; i++) readings[i] = (i + 1) * 7919 % 10007 * 2; }
void run(void) { summarize(N, 15000, readings, out_summary); }
