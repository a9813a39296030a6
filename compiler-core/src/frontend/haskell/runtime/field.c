// One field of Text.Printf's `printf`. Unlike C's, it rounds a float's shortest digits, not its exact value.

struct writer {
  int *text;
  long long room, length;
};

struct field {
  int is_left, is_zero_filled, sign, conversion;
  long long width, precision;
};

// What does not fit is only counted.
static void emit(struct writer *out, int c, long long times) {
  for (; times > 0; times--, out->length++)
    if (out->length < out->room) out->text[out->length] = c;
}

static void emit_digits(struct writer *out, unsigned long long value, unsigned base, int ten, long long fewest) {
  int count = 0, digits[64];
  do digits[count++] = value % base;
  while (value /= base);
  emit(out, '0', fewest - count);
  while (count--) emit(out, digits[count] + (digits[count] < 10 ? '0' : ten - 10), 1);
}

// Keeps `wanted` digits, with a tie going to the even one.
static void round_digits(int *digits, int *count, int *point, long long wanted) {
  if (wanted >= *count) return;
  int kept = wanted < 0 ? 0 : wanted, is_odd = kept > 0 && digits[kept - 1] % 2;
  int is_up = wanted >= 0 && (digits[kept] > 5 || (digits[kept] == 5 && (*count > kept + 1 || is_odd)));
  while (is_up && kept > 0 && digits[kept - 1] == 9) kept--;
  if (is_up && kept > 0) digits[kept - 1]++;
  else if (is_up) digits[kept++] = 1, ++*point;
  *count = kept;
}

static void emit_real(struct writer *out, const struct field *field, double magnitude, int is_float) {
  unsigned long long bits = bits_of(magnitude) << 1 >> 1;
  if (bits >> 52 == 0x7ff) {
    for (const char *c = magnitude != magnitude ? "NaN" : "Infinity"; *c; c++) emit(out, *c, 1);
    return;
  }
  int digits[20], point = 1, count = bits ? decimal_digits(bits, is_float, digits, &point) : 0;
  int is_scientific = field->conversion == 'e';
  long long decimals = field->precision;
  if (decimals >= 0) round_digits(digits, &count, &point, decimals + (is_scientific ? 1 : point));
  int whole = is_scientific ? 1 : point;
  if (decimals < 0) decimals = count - whole > 1 ? count - whole : 1;
  if (whole <= 0) emit(out, '0', 1);
  for (long long at = whole < 0 ? whole : 0; at < whole + decimals; at++) {
    if (at == whole) emit(out, '.', 1);
    emit(out, '0' + (at >= 0 && at < count ? digits[at] : 0), 1);
  }
  if (!is_scientific) return;
  emit(out, 'e', 1);
  emit(out, '-', point < 1);
  emit_digits(out, point < 1 ? 1 - point : point - 1, 10, 0, 0);
}

static long long read_count(const int **at, const int *end) {
  enum { LARGEST = 1 << 30 };
  long long count = 0;
  for (; *at < end && **at >= '0' && **at <= '9'; ++*at)
    if (count < LARGEST) count = 10 * count + **at - '0';
  return count;
}

// Copies the text up to the next field, and reads that. Its conversion is 0 if there is none.
static struct field next_field(struct writer *out, const int **cursor, const int *end) {
  struct field field = {.precision = -1};
  const int *at = *cursor;
  for (; at < end && (*at != '%' || (at + 1 < end && at[1] == '%')); at += 1 + (*at == '%')) emit(out, *at, 1);
  if (at < end) {
    for (at++; at < end && (*at == '-' || *at == '+' || *at == ' ' || *at == '0'); at++) {
      field.is_left |= *at == '-';
      field.is_zero_filled |= *at == '0';
      if (*at == '+' || (*at == ' ' && !field.sign)) field.sign = *at;
    }
    field.width = read_count(&at, end);
    if (at < end && *at == '.') at++, field.precision = read_count(&at, end);
    field.conversion = at < end ? *at++ : '%';
  }
  *cursor = at;
  return field;
}

// Writes the field with this number and the text before it, and gives their length, or -1 if the field does not suit
// the argument. `kind` is 'i', 'u', 'f', 'c' or 's'; or '.', for the text after the last field.
static int lanewise_show_field(int *text, long long room, const int *format, long long format_length, long long number,
                               int kind, long long bits, long long whole, double real, const int *string,
                               long long string_length) {
  const int *end = format + format_length;
  struct writer out = {text, room}, measure = {0};
  for (; number > 0; number--) next_field(&measure, &format, end);
  struct field field = next_field(&out, &format, end);
  int c = field.conversion, is_whole = kind == 'i' || kind == 'u' || kind == 'c';
  if (kind == '.') return c ? -1 : out.length;

  int base = c == 'd' || c == 'i' || c == 'u' ? 10 : c == 'x' || c == 'X' ? 16 : c == 'o' ? 8 : c == 'b' ? 2 : 0;
  int is_text = (c == 's' || c == 'c') && c == kind, is_real = (c == 'f' || c == 'e') && kind == 'f';
  if (!is_text && !is_real && !(base && is_whole)) return -1;
  int is_signed = c == 'd' || c == 'i';
  int is_negative = is_real ? real == real && bits_of(real) >> 63 : is_signed && kind == 'i' && whole < 0;
  int sign = is_negative ? '-' : is_real || is_signed ? field.sign : 0;
  unsigned long long magnitude = is_negative ? 0ull - whole : whole;
  if (!is_negative && bits > 0 && bits < 64) magnitude &= (1ull << bits) - 1;
  if (c == 's' && field.precision >= 0 && field.precision < string_length) string_length = field.precision;
  int has_zeros = field.is_zero_filled && !field.is_left && !(base && field.precision >= 0);

  // The first pass finds the length that the padding makes up to the width.
  measure.length = 0;
  long long padding = 0;
  for (struct writer *to = &measure;; to = &out) {
    if (!field.is_left && !has_zeros) emit(to, ' ', padding);
    emit(to, sign, sign != 0);
    if (has_zeros) emit(to, '0', padding);
    if (is_text)
      for (long long at = 0; at < string_length; at++) emit(to, string[at], 1);
    else if (is_real) emit_real(to, &field, real, bits == 32);
    else emit_digits(to, magnitude, base, c == 'X' ? 'A' : 'a', field.precision);
    if (field.is_left) emit(to, ' ', padding);
    if (to == &out) return out.length > 0x7fffffff ? -1 : out.length;
    padding = field.width - measure.length;
  }
}
