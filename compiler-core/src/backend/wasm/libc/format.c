// printf's conversions, all but %a and %n.

void __lanewise_write(int descriptor, const void *bytes, size_t count);

typedef struct {
  char *buffer;
  size_t size, used;
  // Where a full buffer goes. With 0, what does not fit is dropped.
  int descriptor;
  size_t total;
} Sink;

typedef struct {
  _Bool left, zeros, alternate;
  // What stands before a number that is not negative, if anything.
  char plus;
  // The precision is negative where none is given.
  int width, precision, bits;
  char conversion;
} Format;

static void flush(Sink *sink) {
  if (!sink->descriptor || !sink->used) return;
  __lanewise_write(sink->descriptor, sink->buffer, sink->used);
  sink->used = 0;
}

__attribute__((noinline)) static void repeat(Sink *sink, char c, int count) {
  for (; count > 0; count--, sink->total++) {
    if (sink->used == sink->size) flush(sink);
    if (sink->used < sink->size) sink->buffer[sink->used++] = c;
  }
}

static void put_text(Sink *sink, const char *text, size_t length) {
  while (length--) repeat(sink, *text++, 1);
}

// Writes all that comes before a body of this length, and gives the number of spaces that must follow it.
__attribute__((noinline)) static int open_field(Sink *sink, const Format *format, const char *prefix, int length) {
  int padding = format->width - length - (int)strlen(prefix);
  if (!format->left && !format->zeros) repeat(sink, ' ', padding);
  put_text(sink, prefix, strlen(prefix));
  if (!format->left && format->zeros) repeat(sink, '0', padding);
  return format->left ? padding : 0;
}

static void put_field(Sink *sink, Format format, const char *prefix, const char *text, int length) {
  format.zeros = 0;
  int after = open_field(sink, &format, prefix, length);
  put_text(sink, text, length);
  repeat(sink, ' ', after);
}

static void put_integer(Sink *sink, Format format, unsigned long long value) {
  char c = format.conversion, digits[24], prefix[3] = {0};
  int unused_bits = 64 - format.bits, count = 0;
  if (c == 'd' || c == 'i') {
    long long number = (long long)(value << unused_bits) >> unused_bits;
    prefix[0] = number < 0 ? '-' : format.plus;
    value = number < 0 ? -(unsigned long long)number : number;
  } else {
    value = value << unused_bits >> unused_bits;
  }
  unsigned base = c == 'o' ? 8 : tolower(c) == 'x' ? 16 : 10;
  if (format.alternate && base == 16 && value) prefix[0] = '0', prefix[1] = c;
  for (; value; value /= base) digits[count++] = (c == 'X' ? "0123456789ABCDEF" : "0123456789abcdef")[value % base];

  int length = format.precision < 0 ? 1 : format.precision, least = count + (format.alternate && base == 8);
  if (length < least) length = least;
  format.zeros &= format.precision < 0;
  int after = open_field(sink, &format, prefix, length);
  repeat(sink, '0', length - count);
  while (count--) repeat(sink, digits[count], 1);
  repeat(sink, ' ', after);
}

static void put_float(Sink *sink, Format format, unsigned long long bits) {
  char sign[2] = {bits >> 63 ? '-' : format.plus}, style = tolower(format.conversion);
  int is_upper = style != format.conversion, biased = bits >> 52 & 0x7ff;
  unsigned long long fraction = bits & ((1ull << 52) - 1);
  if (biased == 0x7ff) {
    put_field(sink, format, sign, fraction ? (is_upper ? "NAN" : "nan") : (is_upper ? "INF" : "inf"), 3);
    return;
  }
  Decimal number;
  to_decimal(&number, biased ? fraction | 1ull << 52 : fraction, (biased ? biased : 1) - 1075);
  int places = format.precision < 0 ? 6 : format.precision;
  if (style == 'g') {
    int significant = places ? places : 1;
    round_decimal(&number, significant);
    style = number.point < -3 || number.point > significant ? 'e' : 'f';
    places = (format.alternate ? significant : number.count) - (style == 'e' ? 1 : number.point);
    if (places < 0) places = 0;
  }
  round_decimal(&number, places + (style == 'e' ? 1 : number.point));

  int point = style == 'e' ? 1 : number.point, whole = point > 0 ? point : 1;
  int has_point = places || format.alternate, power = number.point - 1, magnitude = power < 0 ? -power : power;
  int after = open_field(sink, &format, sign, whole + has_point + places + (style == 'e' ? 4 + (magnitude > 99) : 0));
  for (int at = point - whole; at < point + places; at++) {
    repeat(sink, digit_at(&number, at), 1);
    repeat(sink, '.', has_point && at == point - 1);
  }
  if (style == 'e') {
    repeat(sink, is_upper ? 'E' : 'e', 1);
    put_integer(sink, (Format){.plus = '+', .precision = 2, .bits = 32, .conversion = 'd'}, power);
  }
  repeat(sink, ' ', after);
}

static int read_count(const char **text, va_list *arguments) {
  if (**text == '*') {
    ++*text;
    return va_arg(*arguments, int);
  }
  int count = 0;
  while (isdigit(**text)) count = 10 * count + *(*text)++ - '0';
  return count;
}

// Leaves `text` at the conversion's letter.
static Format read_format(const char **text, va_list *arguments) {
  Format format = {.precision = -1, .bits = 32};
  for (char flag; (flag = **text) && strchr("-0#+ ", flag); ++*text) {
    format.left |= flag == '-';
    format.zeros |= flag == '0';
    format.alternate |= flag == '#';
    if (flag == '+' || (flag == ' ' && !format.plus)) format.plus = flag;
  }
  format.width = read_count(text, arguments);
  if (format.width < 0) format.left = 1, format.width = -format.width;
  if (**text == '.') {
    ++*text;
    format.precision = read_count(text, arguments);
  }
  for (char size; (size = **text) && strchr("hljzt", size); ++*text) {
    if (size == 'h') format.bits /= 2;
    if (size == 'j' || (size == 'l' && (*text)[1] == 'l')) format.bits = 64;
  }
  format.conversion = **text;
  return format;
}

__attribute__((noinline)) static int put_formatted(Sink *sink, const char *text, va_list arguments) {
  for (; *text; text++) {
    if (*text != '%' || *++text == '%') {
      repeat(sink, *text, 1);
      continue;
    }
    Format format = read_format(&text, &arguments);
    char c = format.conversion;
    if (!c) break;
    // Every argument has a cell of this size.
    unsigned long long cell = va_arg(arguments, unsigned long long);
    const char *pointer = (const char *)(size_t)cell;
    if (strchr("diuoxX", c)) {
      put_integer(sink, format, cell);
    } else if (strchr("efgEFG", c)) {
      put_float(sink, format, cell);
    } else if (c == 'c') {
      put_field(sink, format, "", &(char){cell}, 1);
    } else if (c == 's') {
      if (!pointer) pointer = "(null)";
      put_field(sink, format, "", pointer, strnlen(pointer, format.precision < 0 ? (size_t)-1 : format.precision));
    } else if (c == 'p' && pointer) {
      format.alternate = 1, format.conversion = 'x';
      put_integer(sink, format, cell);
    } else if (c == 'p') {
      put_field(sink, format, "", "(nil)", 5);
    } else {
      put_field(sink, format, "%", &c, 1);
    }
  }
  flush(sink);
  return sink->total;
}
