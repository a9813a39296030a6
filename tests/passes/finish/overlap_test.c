// test: width=8
// One comparison guards the vector loop, and the scalar loop stays behind it.
void f(int n, const float *x, float *y) {
  for (int i = 0; i < n; i++) y[i] = x[i] * 2;
}
