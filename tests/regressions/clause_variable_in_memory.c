// fuzz check --target=x86-sse4 --backend=cranelift --width=4
// A variable of a clause whose address was taken stayed in memory, where all lanes shared it.
int in[40], out[40];
volatile int count = 37;

__attribute__((noinline)) static void add_to(int *total, int term) {
  int before = *total;
  *total = before + term;
}

unsigned long long check(void) {
  int n = count, last = 0, total = 0;
#pragma omp simd lastprivate(last)
  for (int i = 0; i < n; i++) {
    last = i;
    int *source = i & 1 ? &in[i] : &last;
    out[i] = *source;
  }
#pragma omp simd reduction(+ : total)
  for (int i = 0; i < n; i++) add_to(&total, i * out[i]);
  return 100ull * total + last;
}
