struct Open;
const int fixed = 1;
int twice(int);
float twice(float x) { return 2 * x; }
int global = fixed + twice(1);
void f(struct Open *open, float x, const char *text) {
  struct Open copy;
  int a[2] = {1, 2, 3}, *p = &x;
  char *writable = text;
  fixed = x % 2;
  fixed++;
  a = p;
  switch (*p) { case 1: case 0 ... 2: continue; }
  goto inside;
  int sized[*p];
inside:
  _Static_assert(sizeof(int) == 2, "needs a small machine");
  printf("%d", *open);
}
