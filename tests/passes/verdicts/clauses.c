// What clauses allow, and what they cannot.
void keep(float *);
float in_order(int n, float *a) {
  float s = 0;
#pragma omp simd
  for (int i = 0; i < n; i++) s += a[i] / 3;
  return s;
}
float one_member(int n, float *a) {
  struct { float x, y; } c = {0, 1};
#pragma lanewise reorder(c.x)
  for (int i = 0; i < n; i++) c.x += a[i], c.y *= a[i];
  return c.x + c.y;
}
float whole_array(int n, float *a) {
  float s[2] = {0, 1};
#pragma lanewise reorder(s)
  for (int i = 0; i < n; i++) s[0] += a[i], s[1] *= a[i];
  return s[0] + s[1];
}
void running_sum(int n, int *a) {
  int s = 0;
#pragma omp simd reduction(+ : s)
  for (int i = 0; i < n; i++) a[i] = s += a[i];
}
int place_of_least(int n, int *a) {
  int m = a[0], at = 0;
#pragma omp simd reduction(min : m)
  for (int i = 0; i < n; i++) if (a[i] < m) m = a[i], at = i;
  return at;
}
float address_taken(int n) {
  float s = 0;
#pragma omp simd reduction(+ : s)
  for (int i = 0; i < n; i++) keep(&s);
  return s;
}
