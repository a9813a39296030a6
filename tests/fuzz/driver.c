// Prints what a generated program's `check` returns. The alarm ends a program that does not.
int printf(const char *format, ...);
unsigned alarm(unsigned seconds);
unsigned long long check(void);

int main(void) {
  alarm(10);
  printf("%llu\n", check());
}
