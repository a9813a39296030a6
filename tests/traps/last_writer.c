// Where lanes store to one place, or assign one variable, the latest iteration that did so wins.
enum { N = 59 };
int keys[N], out_owner[8], out_latest[3];

void setup(void) { for (int i = 0; i < N; i++) keys[i] = i * i % 23; }
void run(void) {
  int last_odd = -1, never = 77;
#pragma omp simd
  for (int i = 0; i < N; i++)
    if (keys[i] < 14) out_owner[keys[i] % 8] = i;
#pragma omp simd
  for (int i = N - 1; i > 2; i -= 2)
    if (keys[i] > 12) out_latest[0] = i;
  for (int i = 0; i < N; i++) {
    if (keys[i] & 1) last_odd = keys[i] - i;
    if (keys[i] == 5) never = i;
  }
  out_latest[1] = last_odd, out_latest[2] = never;
}
