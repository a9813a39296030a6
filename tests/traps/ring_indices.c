// Subscripts that go up by one in most groups, and wrap or stall in the middle of some.
enum { N = 90 };
int ring[256], out_masked[N], out_byte[N], out_halved[N], out_crossing[N], out_top[N];

__attribute__((noinline)) void read_ring(int start, unsigned huge) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    out_masked[i] = ring[(start + i) & 31] - ring[(start + i) % 37];
    out_byte[i] = ring[(unsigned char)(start + i)] + ring[128 + (signed char)(i + 99)];
    out_halved[i] = ring[50 + (i - 45) / 2] * ring[50 + ((i - 45) >> 1)] + ring[i | 4];
    out_crossing[i] = (huge + i < 20) + 2 * ((int)(huge / 2 + i) < 0);
    out_top[i] = ring[(huge + i + 0ull) >> 25];
  }
}

void setup(void) { for (int i = 0; i < 256; i++) ring[i] = i * 77 % 251; }
void run(void) { read_ring(213, -27u); }
