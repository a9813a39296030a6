// A store must not put old values back around it: the memory may be read-only, or a bit-field's neighbour.
enum { N = 43 };
static const int frozen[N] = {5, 4, 3, 2, 1};
struct { unsigned low : 3; int middle : 9; unsigned high : 20; } flags[N];
int wanted[N], out_thawed[N], out_flags[N];
unsigned char out_pixels[4 * N];

__attribute__((noinline)) void clear_chosen(int *cells, const int *chosen) {
#pragma omp simd
  for (int i = 0; i < N; i++)
    if (chosen[i]) cells[i] = -i;
}

void run(void) {
  clear_chosen((int *)frozen, wanted);
  for (int i = 0; i < N; i++) wanted[i] = i % 3 == 1, flags[i].low = i, flags[i].high = ~i;
  clear_chosen(out_thawed, wanted);
  for (int i = 0; i < 4 * N; i++) out_pixels[i] = i;
#pragma omp simd
  for (int i = 0; i < N; i++) {
    out_pixels[4 * i] = 200;
    if (wanted[i]) out_pixels[4 * i + 2] = 100, flags[i].middle = -5 * i;
  }
  for (int i = 0; i < N; i++) out_flags[i] = flags[i].low + 8 * flags[i].middle + 64 * flags[i].high;
}
