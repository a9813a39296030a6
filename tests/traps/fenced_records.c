// Memory ends right after the last byte that the scalar program reads: in the middle of a record, of a group of
// interleaved members, and of a string whose length nobody knows.
void *before_unmapped_page(unsigned long bytes);
enum { MOST = 21 };
int out_reds[MOST], out_lengths[MOST];
short out_backwards[MOST][MOST];

__attribute__((noinline)) static int reds(int pixels, const int *rgb) {
  int sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < pixels; i++) sum += rgb[3 * i];
  return sum;
}

__attribute__((noinline)) static int length(const char *text) {
  for (int i = 0; i < 4000; i++)
    if (!text[i]) return i;
  return -1;
}

__attribute__((noinline)) static void mirror(int count, short *restrict fenced, short *restrict to) {
#pragma omp simd
  for (int i = 0; i < MOST; i++)
    if (MOST - 1 - i < count) to[i] = fenced[MOST - 1 - i]++;
}

void run(void) {
  for (int n = 1; n < MOST; n++) {
    int *rgb = before_unmapped_page((3 * n - 2) * sizeof(int));
    for (int i = 0; i < 3 * n - 2; i++) rgb[i] = i * i;
    out_reds[n] = reds(n, rgb);

    char *text = before_unmapped_page(7 * n);
    for (int i = 0; i < 7 * n; i++) text[i] = i < 7 * n - 1 ? 'a' : 0;
    out_lengths[n] = length(text);

    short *samples = before_unmapped_page(n * sizeof(short));
    for (int i = 0; i < n; i++) samples[i] = n - 2 * i;
    mirror(n, samples, out_backwards[n]);
  }
}
