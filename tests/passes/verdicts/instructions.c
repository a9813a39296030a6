// What rules out an unmarked loop before its body is looked into.
#include <lanewise.h>
void note(int);
__attribute__((noinline)) static int twice(int x) { return 2 * x; }

void external(int n) { for (int i = 0; i < n; i++) note(i); }
void indirect(int n, int *a, int (*f)(int)) { for (int i = 0; i < n; i++) a[i] = f(i); }
void not_inlined(int n, int *a) { for (int i = 0; i < n; i++) a[i] = twice(a[i]); }
void device(int n, volatile int *port) { for (int i = 0; i < n; i++) *port = i; }
void votes(int n, int *a) { for (int i = 0; i < n; i++) a[i] = any(a[i] > 0); }
void forever(int *a) { for (int i = 0;; i++) a[i & 7] = i; }
