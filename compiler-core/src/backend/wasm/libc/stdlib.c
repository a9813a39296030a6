// The rest of <stdlib.h>, assertions, and the clock.

void __lanewise_exit(int status);
// Since some fixed time.
double __lanewise_seconds(void);

// `__builtin_trap()` would call this very function. A host knows an abort by this name at the top of the stack.
__attribute__((noinline)) void abort(void) { __builtin_unreachable(); }

void exit(int status) {
  __lanewise_exit(status);
  abort();
}

void __assert_fail(const char *condition, const char *file, unsigned line, const char *function) {
  fprintf(stderr, "%s:%u: %s: the assertion `%s` failed\n", file, line, function, condition);
  abort();
}

int *__errno_location(void) {
  static int number;
  return &number;
}

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }

long long atoll(const char *text) {
  while (isspace(*text)) text++;
  int is_negative = *text == '-';
  unsigned long long value = 0;
  for (text += is_negative || *text == '+'; isdigit(*text); text++) value = 10 * value + *text - '0';
  return is_negative ? -value : value;
}

long atol(const char *text) { return atoll(text); }
int atoi(const char *text) { return atoll(text); }

// A lagged Fibonacci generator. It gives glibc's sequence, so a program sees the same numbers on every target.
enum { LONG_LAG = 31, SHORT_LAG = 3 };
static unsigned history[LONG_LAG], oldest, is_seeded;

static int next_random(void) {
  unsigned sum = history[(oldest + SHORT_LAG) % LONG_LAG] += history[oldest];
  oldest = (oldest + 1) % LONG_LAG;
  return sum >> 1;
}

void srand(unsigned seed) {
  const int modulus = 0x7fffffff;
  history[0] = seed ? seed : 1;
  for (int at = 1; at < LONG_LAG; at++) history[at] = (16807ll * (int)history[at - 1] % modulus + modulus) % modulus;
  oldest = 0;
  is_seeded = 1;
  for (int round = 0; round < 10 * LONG_LAG; round++) next_random();
}

int rand(void) {
  if (!is_seeded) srand(1);
  return next_random();
}

typedef int Order(const void *, const void *);

static void exchange(char *a, char *b, size_t size) {
  for (; size--; a++, b++) {
    char byte = *a;
    *a = *b;
    *b = byte;
  }
}

// Heapsort.
void qsort(void *elements, size_t count, size_t size, Order *order) {
  char *heap = elements;
  for (size_t unsifted = count / 2; count > 1;) {
    if (unsifted) unsifted--;
    else exchange(heap, heap + --count * size, size);
    for (size_t parent = unsifted, child; (child = 2 * parent + 1) < count; parent = child) {
      if (child + 1 < count && order(heap + child * size, heap + (child + 1) * size) < 0) child++;
      if (order(heap + parent * size, heap + child * size) >= 0) break;
      exchange(heap + parent * size, heap + child * size, size);
    }
  }
}

// These follow the built-in <time.h>, where seconds and their fractions are `long`.
long clock(void) { return (unsigned long long)(__lanewise_seconds() * 1e6); }

long time(long *result) {
  long now = __lanewise_seconds();
  return result ? *result = now : now;
}

static int split_time(long *parts, double fractions) {
  double now = __lanewise_seconds();
  parts[0] = now;
  parts[1] = (now - parts[0]) * fractions;
  return 0;
}

int gettimeofday(long *parts, void *zone) { return split_time(parts, 1e6); }
int clock_gettime(int which, long *parts) { return split_time(parts, 1e9); }
