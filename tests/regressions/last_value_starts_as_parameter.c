// fuzz check --target=x86-sse4 --backend=cranelift --width=4
// The outlined iteration took in a parameter that only the loop's entry used, and the analysis panicked.
int flags[40] = {[3] = 1, [22] = 1};

__attribute__((noinline)) int find_last(int n, int unused, int also_unused, int otherwise) {
  int found = otherwise;
  for (int i = 0; i < n; i++)
    if (flags[i]) found = i;
  return found;
}

unsigned long long check(void) { return 100 * find_last(37, 0, 0, 5) + find_last(3, 0, 0, 5); }
