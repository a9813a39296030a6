// Each mistake is reported once, and the parser goes on.
typedef struct { float x, y; } Point;
float length(Point *p, int count) {
  float sum = 0
  int first = cuont, second = 2;
  for (int i = 0; i < count; i+) {
    sum += p.x * p[i].z;
  }
  size_t bytes = second * 4;
  if (sum > ) return bytes; else sum = cuont;
  return lenght(p) + length(p);
}
int broken[3 = {1};
int after(void) { return broken[0] + "text" * 2; }
