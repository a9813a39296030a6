// `show` for Float and Double: the fewest digits that lie strictly between the number's neighbours, by the
// free-format algorithm of Steele and White, in exact arithmetic.

enum { LIMBS = 36 };

typedef struct {
  unsigned limb[LIMBS];
} big;

// sum = a * factor + b, where b may be null.
static void multiply_add(big *sum, const big *a, unsigned factor, const big *b) {
  unsigned long long carry = 0;
  for (int at = 0; at < LIMBS; at++) {
    carry += (unsigned long long)a->limb[at] * factor + (b ? b->limb[at] : 0);
    sum->limb[at] = carry;
    carry >>= 32;
  }
}

static void subtract(big *a, const big *b) {
  long long borrow = 0;
  for (int at = 0; at < LIMBS; at++) {
    borrow += (long long)a->limb[at] - b->limb[at];
    a->limb[at] = borrow;
    borrow >>= 32;
  }
}

static int is_less(const big *a, const big *b) {
  int at = LIMBS - 1;
  while (at > 0 && a->limb[at] == b->limb[at]) at--;
  return a->limb[at] < b->limb[at];
}

static void set_shifted(big *a, unsigned long long value, int shift) {
  for (int at = 0; at < LIMBS; at++) a->limb[at] = 0;
  a->limb[shift / 32] = value;
  a->limb[shift / 32 + 1] = value >> 32;
  multiply_add(a, a, 1u << shift % 32, 0);
}

// Gives the number of digits. The value is 0.d1d2… times 10 to the power *point.
static int shortest_digits(unsigned long long significand, int exponent, int is_lopsided, int *digits, int *point) {
  // The value is rest / scale; `above` and `below` are half the gaps to its neighbours.
  big rest, scale, above, below, high;
  int up = exponent > 0 ? exponent : 0, down = exponent > 0 ? 0 : -exponent;
  set_shifted(&rest, significand, up + 1 + is_lopsided);
  set_shifted(&scale, 1, down + 1 + is_lopsided);
  set_shifted(&above, 1, up + is_lopsided);
  set_shifted(&below, 1, up);

  multiply_add(&high, &rest, 1, &above);
  for (*point = 0; is_less(&scale, &high); ++*point) multiply_add(&scale, &scale, 10, 0);
  for (int count = 0;;) {
    multiply_add(&rest, &rest, 10, 0);
    multiply_add(&above, &above, 10, 0);
    multiply_add(&below, &below, 10, 0);
    multiply_add(&high, &rest, 1, &above);
    if (count == 0 && !is_less(&scale, &high)) {
      --*point;
      continue;
    }
    int digit = 0;
    for (; !is_less(&rest, &scale); digit++) subtract(&rest, &scale);
    multiply_add(&high, &rest, 1, &above);
    int may_stop = is_less(&rest, &below), may_round_up = is_less(&scale, &high);
    multiply_add(&high, &rest, 2, 0);
    digits[count++] = digit + (may_round_up && !(may_stop && is_less(&high, &scale)));
    if (may_stop || may_round_up) return count;
  }
}

static int append(int *text, int length, const char *word) {
  while (*word) text[length++] = *word++;
  return length;
}

static unsigned long long bits_of(double value) {
  union {
    double value;
    unsigned long long bits;
  } number = {value};
  return number.bits;
}

// The shortest digits, from the bits of a positive double.
static int decimal_digits(unsigned long long bits, int is_float, int *digits, int *point) {
  int precision = is_float ? 24 : 53, least = is_float ? -149 : -1074;
  int exponent = (int)(bits >> 52) - 1075;
  unsigned long long significand = bits & ((1ull << 52) - 1);
  if (exponent >= -1074) significand |= 1ull << 52;
  else exponent++;
  // A Float has come as a double, whose low bits are zero.
  int excess = exponent + 53 - precision < least ? least - exponent : 53 - precision;
  significand >>= excess;
  exponent += excess;
  return shortest_digits(significand, exponent, exponent > least && significand == 1ull << (precision - 1), digits, point);
}

static int show_finite(int *text, int length, unsigned long long bits, int is_float) {
  int digits[20], point, count = decimal_digits(bits, is_float, digits, &point);
  int is_scientific = point < 0 || point > 7, whole = is_scientific ? 1 : point;
  if (whole == 0) text[length++] = '0';
  for (int at = 0; at < count || at <= whole; at++) {
    if (at == whole) text[length++] = '.';
    text[length++] = '0' + (at < count ? digits[at] : 0);
  }
  if (!is_scientific) return length;
  text[length++] = 'e';
  return length + lanewise_show_whole(text + length, 0, point - 1, 1);
}

static int lanewise_show_real(int *text, int is_argument, double value, int is_float) {
  unsigned long long magnitude = bits_of(value) << 1 >> 1;
  if (value != value) return append(text, 0, "NaN");
  int is_negative = bits_of(value) != magnitude;
  int length = append(text, 0, !is_negative ? "" : is_argument ? "(-" : "-");
  if (magnitude == 0) length = append(text, length, "0.0");
  else if (magnitude >> 52 == 0x7ff) length = append(text, length, "Infinity");
  else length = show_finite(text, length, magnitude, is_float);
  return append(text, length, is_negative && is_argument ? ")" : "");
}
