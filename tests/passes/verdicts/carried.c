// Each kind of value that an iteration hands to the next, and those that lanes cannot compute.
int sum(int n, int *a) { int s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }
int last(int n, int *a) { int at = -1; for (int i = 0; i < n; i++) if (a[i] > 0) at = i; return at; }
int least(int n, float *a) { float m = a[0]; int at = 0; for (int i = 0; i < n; i++) if (a[i] < m) m = a[i], at = i; return at; }
void deltas(int n, int *restrict a, int *d) { int before = 0; for (int i = 0; i < n; i++) d[i] = a[i] - before, before = a[i]; }
int filter(int n, int *restrict a, int *kept) { int k = 0; for (int i = 0; i < n; i++) if (a[i] > 0) kept[k++] = a[i]; return k; }
float float_sum(int n, float *a) { float s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }
int horner(int n, int *a) { int h = 0; for (int i = 0; i < n; i++) h = 31 * h + a[i]; return h; }
int saturating(int n, int *a) { int s = 0; for (int i = 0; i < n; i++) s = s + a[i] > 255 ? 255 : s + a[i]; return s; }
