// Private arrays
// Every lane would write the same weights, so the lanes share one array. The windows differ, so they
// are interleaved by lane: a uniform index is then one vector access, and only the last is a gather.
enum { N = 4099, MOST = 16 };
int input[N + MOST], out_picked[N];

void weigh(int n, int taps, const int *restrict in, int *restrict picked) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int weights[MOST], window[MOST], sum = 0;
    for (int t = 0; t < taps; t++) {
      weights[t] = t * (taps - t);
      window[t] = in[i + t];
    }
    for (int t = 0; t < taps; t++) sum += weights[t] * window[taps - 1 - t];
    picked[i] = window[sum & 7];
  }
}

void setup(void) { for (int i = 0; i < N + MOST; i++) input[i] = i * 37 % 101; }
void run(void) { weigh(N, 12, input, out_picked); }
