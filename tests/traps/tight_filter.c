// A filter's output has room for exactly what is kept, or is its own input.
void *before_unmapped_page(unsigned long bytes);
enum { N = 75 };
int values[N], out_kept[4][N], out_in_place[N], out_counts[5];

__attribute__((noinline)) int multiples(int n, int of, const int *restrict from, int *restrict to) {
  int kept = 0;
#pragma lanewise width(8)
  for (int i = 0; i < n; i++)
    if ((from[i] & (of - 1)) == 0) to[kept++] = from[i];
  return kept;
}

__attribute__((noinline)) int squeeze(int n, int *cells) {
  int kept = 0;
  for (int i = 0; i < n; i++)
    if (cells[i] & 2) cells[kept++] = cells[i] + 1;
  return kept;
}

void run(void) {
  for (int i = 0; i < N; i++) values[i] = out_in_place[i] = 3 * i;
  for (int round = 0; round < 4; round++) {
    int of = 1 << 2 * round, room = (N + of - 1) / of, *tight = before_unmapped_page(room * sizeof(int));
    out_counts[round] = multiples(N, of, values, tight);
    for (int i = 0; i < room; i++) out_kept[round][i] = tight[i];
  }
  out_counts[4] = squeeze(N, out_in_place);
}
