// test: width=4 target=x86-sse4
// The loads may read ahead, so the driver stops at each page, and the scalar loop finds the exit.
long f(const int *a) {
  long i = 0;
  while (a[i]) i++;
  return i;
}
