// Printing and failing. A Haskell string is an array of code points.
#include <stdio.h>
#include <stdlib.h>

static void put_utf8(int c, FILE *stream) {
  int following = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
  fputc(following ? (0xff80 >> following & 0xff) | c >> 6 * following : c, stream);
  while (following--) fputc(0x80 | (c >> 6 * following & 0x3f), stream);
}

static void lanewise_put_char(int c) { put_utf8(c, stdout); }

static void lanewise_put_text(const int *text, long long length) {
  for (long long at = 0; at < length; at++) put_utf8(text[at], stdout);
}

// Gives the number of characters. A negative argument of a constructor stands in parentheses.
static int lanewise_show_whole(int *text, int is_argument, long long value, int is_signed) {
  int is_negative = is_signed && value < 0, length = 0;
  unsigned long long magnitude = is_negative ? 0ull - value : value;
  if (is_negative && is_argument) text[length++] = '(';
  if (is_negative) text[length++] = '-';
  for (unsigned long long rest = magnitude / 10; rest; rest /= 10) length++;
  int at = length++;
  do text[at--] = '0' + magnitude % 10;
  while (magnitude /= 10);
  if (is_negative && is_argument) text[length++] = ')';
  return length;
}

// In the message, the characters 1 and 2 stand for the two numbers.
static void lanewise_fail(const char *place, const int *message, long long length, long long first, long long second) {
  fflush(stdout);
  fputs(place, stderr);
  fputs(": error: ", stderr);
  for (long long at = 0; at < length; at++) {
    int part[32], count = 1;
    part[0] = message[at];
    if (part[0] == 1 || part[0] == 2) count = lanewise_show_whole(part, 0, part[0] == 1 ? first : second, 1);
    for (int i = 0; i < count; i++) put_utf8(part[i], stderr);
  }
  fputc('\n', stderr);
  exit(1);
}
