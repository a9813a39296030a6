long double only_declared(long double);
long double wide;
typedef float Four __attribute__((vector_size(16)));
double _Complex z;
_Thread_local int own;
void f(int x) {
  __asm__ volatile("nop");
  x = only_declared(1);
  x = 1.0L;
  __sync_fetch_and_add(&x, 1);
}
class Shape {};
