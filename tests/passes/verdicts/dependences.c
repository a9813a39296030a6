// The outcomes of the dependence test.
int total, grid[64][64];
void proved(int n, int *a) { for (int i = 0; i < n; i++) a[i] = a[i + 1] * 3; }
void tested(int n, int *a, int *b) { for (int i = 0; i < n; i++) a[i] = b[i] * 3; }
void limited(int n, int *a) { for (int i = 0; i < n; i++) a[i + 8] = a[i] * 3; }
void next(int n, int *a) { for (int i = 0; i < n; i++) a[i + 1] = a[i] * 3; }
void same_place(int n, int *restrict a) { for (int i = 0; i < n; i++) total += a[i]; }
void halves(int n, int *a) { for (int i = 0; i < n; i++) a[i] = a[i / 2] * 3; }
void pointers(int n, int *a, int *b) { for (int i = 0; i < n; i++) a[i] = b[i % 5] * 3; }
void columns(void) { for (int x = 0; x < 64; x++) for (int y = 1; y < 64; y++) grid[y][x] += grid[y - 1][x] / 3; }
void wraps(unsigned n, unsigned from, int *a) { for (unsigned i = 0; i < n; i++) a[from + i] *= 3; }
