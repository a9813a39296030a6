// Unmarked loops whose stores reach their own inputs: the bound, a factor, and the source seen as bytes or backwards.
enum { N = 96 };
int out_bound[N], out_factor[N], out_mirror[N];
unsigned out_bytes[N];

__attribute__((noinline)) void fill(int *cells, const int *count) { for (int i = 0; i < *count; i++) cells[i] = 40 - i; }
__attribute__((noinline)) void scale(int n, int *cells, const int *by) { for (int i = 0; i < n; i++) cells[i] *= *by; }
__attribute__((noinline)) void widen(int n, unsigned *to, const unsigned char *from) {
  for (int i = 0; i < n; i++) to[i] = from[i] * 0x01020305u + 1;
}
__attribute__((noinline)) void reverse(int n, int *to, const int *from) { for (int i = 0; i < n; i++) to[i] = from[-i] + 1; }

void run(void) {
  for (int i = 0; i < N; i++) out_bound[i] = N, out_factor[i] = i % 5 + 2, out_mirror[i] = i * i, out_bytes[i] = ~i;
  fill(out_bound, &out_bound[13]);
  scale(N, out_factor, &out_factor[37]);
  scale(30, out_factor, &out_factor[30]);
  widen(60, out_bytes, (unsigned char *)out_bytes + 50);
  widen(40, out_bytes + 10, (unsigned char *)out_bytes);
  reverse(50, out_mirror, out_mirror + 70);
  reverse(33, out_mirror, out_mirror + 65);
}
