// Prints an expression beside its value. The tests compare the output with gcc's.
#pragma once
#include <stdio.h>
#define SHOW(...) printf("%d: %s = %lld\n", __LINE__, #__VA_ARGS__, (long long)(__VA_ARGS__))
#define SHOW_REAL(...) printf("%d: %s = %.17g\n", __LINE__, #__VA_ARGS__, (double)(__VA_ARGS__))
#define SHOW_TEXT(...) printf("%d: %s\n", __LINE__, __VA_ARGS__)

static inline void show_ints(const char *name, const void *object, unsigned long bytes) {
  printf("%s:", name);
  for (unsigned long i = 0; i < bytes / sizeof(int); i++) printf(" %d", ((const int *)object)[i]);
  printf("\n");
}
#define SHOW_INTS(object) show_ints(#object, &object, sizeof object)
