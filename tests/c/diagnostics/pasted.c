int f(int x) {
  char *s = “hi”;
  return x − 1;
}
