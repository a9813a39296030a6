#include <stdio.h>

#include "kernel.h"

int main(void) {
  enum { N = 5 };
  const unsigned numbers[N] = {0, 7, 1999, 123456789, 4294967295};
  int sums[N];
  digit_sums(N, numbers, sums);
  for (int i = 0; i < N; i++) printf("%d%c", sums[i], i + 1 < N ? ' ' : '\n');
}
