// The store that waits for the iteration before stays, and the other moves to a loop of its own.
float a[1000], b[1000], c[1000];
void f(void) {
  for (int i = 1; i < 1000; i++) {
    a[i] = a[i - 1] + 1;
    b[i] = c[i] / (c[i] * c[i] + 1);
  }
}
