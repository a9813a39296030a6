#include "kernel.h"

void digit_sums(int n, const unsigned *numbers, int *sums) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int sum = 0;
    for (unsigned rest = numbers[i]; rest != 0; rest /= 10) sum += rest % 10;
    sums[i] = sum;
  }
}
