#pragma once

// Sets sums[i] to the sum of the decimal digits of numbers[i].
void digit_sums(int n, const unsigned *numbers, int *sums);
