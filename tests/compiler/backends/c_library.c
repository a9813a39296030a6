// Prints the same with glibc as with the library that WebAssembly modules get.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void floats(void) {
  static const char *formats[] = {"%f", "%.0f", "%#.0f", "%12.3f", "%-12.1f|", "%+08.2f", "%.30f", "%e", "%.0e", "% .12E",
                                  "%g", "%.0g", "%.17g", "%#g", "%12.4G"};
  static const double values[] = {0, -0.0, 0.5, 1.5, 2.5, -0.05, 0.125, 9.9996, 99999.95, 123456, 1e6, 1e-4, 9.5e-5,
                                  1.0 / 3, 1e22, 1e100, 1.7976931348623157e308, 5e-324, 2.2250738585072009e-308,
                                  1e308 * 10, -1e308 * 10};
  for (size_t f = 0; f < sizeof formats / sizeof *formats; f++) {
    for (size_t v = 0; v < sizeof values / sizeof *values; v++) {
      printf(formats[f], values[v]);
      putchar(' ');
    }
    puts(formats[f]);
  }
}

static void integers_and_text(void) {
  static const char *formats[] = {"%d", "%5i", "%-5d|", "%05d", "%+.3d", "%08.3d", "%.0d", "% d", "%u", "%#x", "%#08X", "%#o",
                                  "%hhd", "%hu"};
  static const int values[] = {0, 7, -7, 200, 70000, -2147483647 - 1};
  for (size_t f = 0; f < sizeof formats / sizeof *formats; f++)
    for (size_t v = 0; v < sizeof values / sizeof *values; v++) printf(formats[f], values[v]), putchar(',');
  printf("%lld %llu %ld %zu %%\n", -9223372036854775807ll - 1, -1ull, -5l, sizeof(int));
  fprintf(stdout, "[%5s][%-5s][%.2s][%*d][%*d][%.*f][%3c][%300s]\n", "ab", "ab", "abc", 4, 1, -4, 1, 2, 1.0, 'x', "");

  char text[8], joined[16] = "ab";
  int needed = snprintf(text, sizeof text, "%d and %d", 123, 456);
  strncat(strcat(joined, "cd"), "efgh", 2);
  printf("%d %s %s %zu %s %s %s\n", needed, text, joined, strlen(joined), strchr(joined, 'c'), strrchr("a/b/c", '/'), strstr(joined, "de"));
  printf("%d %d %d %d %c\n", strcmp("a", "b") < 0, strncmp("abc", "abd", 2), memcmp("\xff", "a", 1) > 0, atoi(" -42x"), toupper('q'));
}

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void heap(void) {
  int *numbers = NULL;
  for (int count = 1; count <= 40; count++) {
    if (count == 20) srand(4000000000u);
    numbers = realloc(numbers, count * sizeof *numbers);
    numbers[count - 1] = rand() % 1000;
  }
  qsort(numbers, 40, sizeof *numbers, ascending);
  for (int at = 0; at < 40; at++) printf("%d ", numbers[at]);
  free(numbers);

  int *zeros = calloc(40, sizeof *zeros);
  char *volatile large = aligned_alloc(4096, 50 << 20);
  large[(50 << 20) - 1] = 1;
  printf("%d %d %d\n", zeros[39], (int)((size_t)large % 4096), malloc((size_t)-1 / 2) == NULL);
}

void run(void) {
  floats();
  integers_and_text();
  heap();
}
