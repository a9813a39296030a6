// A search whose key is always among the first elements.
enum { N = 2000, SEARCHES = 256 };
int values[N], length, out_place[SEARCHES];

void setup(void) {
  length = N;
  for (int i = 0; i < N; i++) values[i] = i;
}

__attribute__((noinline)) static int find(const int *in, int n, int key) {
  for (int i = 0; i < n; i++)
    if (in[i] == key) return i;
  return -1;
}

void run(void) {
  for (int search = 0; search < SEARCHES; search++) out_place[search] = find(values, length, search % 2);
}
