#include "checks.h"
typedef struct { int key, value; } Record;
Record records[300];
int v[300], w[300];
char text[5000];
unsigned char is_stop[256];

int find(int n, const int *p, int wanted) {
  for (int i = 0; i < n; i++) // vectorized: look ahead
    if (p[i] == wanted) return i;
  return -1;
}
int find_backwards(int n, const int *p, int wanted) {
  for (int i = n - 1; i >= 0; i--) // vectorized: look ahead
    if (p[i] == wanted) return i;
  return -1;
}
long length(const char *s) {
  long n = 0;
  while (s[n]) n++; // vectorized: look ahead
  return n;
}
int sum_until_negative(int n, const int *p) {
  int sum = 0;
  for (int i = 0; i < n && p[i] >= 0; i++) sum += p[i]; // vectorized: look ahead
  return sum;
}
int find_record(int n, const Record *r, int key) {
  for (int i = 0; i < n; i++) // vectorized: look ahead
    if (r[i].key == key && r[i].value > 3) return i;
  return -1;
}
int second_array_behind_a_condition(int n, const int *p, const int *q) {
  for (int i = 0; i < n; i++) // scalar: this load, which might fault
    if (p[i] == 7 && q[i] == 7) return i;
  return -1;
}
int divides(int n, const int *p) {
  for (int i = 0; i < n; i++) // scalar: this division, which might trap
    if (p[i] < 0 || 1000 / (p[i] + 1) == 8) return i;
  return -1;
}
int copy_until(int n, const int *restrict p, int *restrict q) {
  int i;
  for (i = 0; i < n && p[i] >= 0; i++) q[i] = p[i]; // scalar: must not write to memory
  return i;
}

int main(void) {
  FILL(v, draw(200)); FILL(text, 1 + draw(99)); FILL(records, ((Record){draw(40), draw(9)}));
  v[299] = -1, text[4999] = 0;
  for (int k = 0; k < 40; k += 3) {
    printf("%d %d %d %ld\n", find(300 - k, v + k, k), find(100000, v + k, -1), find_backwards(300 - k, v, k), length(text + 127 * k));
    printf("%d %d %d\n", sum_until_negative(7 * k, v), sum_until_negative(100000, v + k), find_record(300, records, k));
  }
  printf("%d %d %d %d\n", find(0, 0, 0), second_array_behind_a_condition(300, v, v), divides(400, v), copy_until(400, v, w));
}
