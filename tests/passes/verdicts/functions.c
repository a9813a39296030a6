// test: backend=cranelift
// Functions that can have no vector form.
struct pair { int a, b; };
#pragma omp declare simd notinbranch
int plain(int x) { return x + 1; }
#pragma omp declare simd
int by_value(struct pair p) { return p.a + p.b; }
