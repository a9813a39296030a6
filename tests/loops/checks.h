// Seeded inputs, and a digest of results, for the programs in this folder.
#include <stdio.h>
#include <string.h>

static unsigned seed = 1;
static inline int draw(int below) { return (int)((seed = seed * 1664525u + 1013904223u) >> 8) % below; }

#define COUNT(array) ((int)(sizeof(array) / sizeof(array)[0]))
#define FILL(array, value) for (int at = 0; at < COUNT(array); at++) (array)[at] = (value)
#define SHOW(object) show(#object, &(object), sizeof(object))

__attribute__((noinline)) static void show(const char *name, const void *object, unsigned long size) {
  unsigned digest = 0;
  for (const unsigned char *byte = object; size--; byte++) digest = digest * 31 + *byte;
  printf("%s %u\n", name, digest);
}
