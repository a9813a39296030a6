// Since C99, `%a` reads a float. glibc's C89 functions take it for "allocate".
#include <stdio.h>

int (*const scan)(const char *, const char *, ...) = sscanf;

int main(void) {
  float direct[2] = {0}, indirect[2] = {0};
  int count = sscanf("0x1.8p1s", "%as", direct) + scan("2.25[", "%a[", indirect);
  printf("%d %g %g %g %g\n", count, direct[0], direct[1], indirect[0], indirect[1]);
}
