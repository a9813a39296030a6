// A short loop over a private array is unrolled, so that the array can be promoted.
int f(int a) {
  int powers[3], sum = 0;
  for (int k = 0; k < 3; k++) powers[k] = a << k;
  for (int k = 0; k < 3; k++) sum += powers[2 - k];
  return sum;
}
