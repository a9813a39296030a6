// Lanes past an early exit must leave no trace.
int find(int n, int *a) { int i = 0; for (; i < n; i++) if (a[i] == 7) break; return i; }
void writes(int n, int *a) { for (int i = 0; i < n; i++) { if (a[i] < 0) break; a[i] *= 2; } }
void copy(char *restrict to, char *from) { while (*from) *to++ = *from++; }
int divides(int n, int *a) { int i = 0; for (; i < n; i++) if (100 / a[i] == 7) break; return i; }
int follows(int n, int *a, int *at) { int i = 0; for (; i < n; i++) if (a[at[i]] == 7) break; return i; }
int rises(int n, int *a) { int i = 0, before = 0; for (; i < n; i++) { if (a[i] < before) break; before = a[i]; } return i; }
