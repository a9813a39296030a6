// The exact decimal digits of a double.

enum { BILLION = 1000000000, MOST_LIMBS = 90 };

typedef struct {
  char digits[9 * MOST_LIMBS];
  // There is no leading or trailing zero, so zero itself has no digits.
  int count;
  // How many digits stand before the decimal point.
  int point;
} Decimal;

static char digit_at(const Decimal *number, int at) { return at >= 0 && at < number->count ? number->digits[at] : '0'; }

static void trim_zeros(Decimal *number) {
  while (number->count && number->digits[number->count - 1] == '0') number->count--;
}

// A power of two with a negative exponent is a power of five, with the point moved.
static void to_decimal(Decimal *number, unsigned long long significand, int exponent) {
  unsigned limbs[MOST_LIMBS] = {significand % BILLION, significand / BILLION};
  int used = 2;
  for (int left = exponent < 0 ? -exponent : exponent; left > 0;) {
    unsigned long long factor = 1, carry = 0;
    for (; left > 0 && factor < BILLION / 5; left--) factor *= exponent < 0 ? 5 : 2;
    for (int at = 0; at < used; at++) {
      carry += limbs[at] * factor;
      limbs[at] = carry % BILLION;
      carry /= BILLION;
    }
    if (carry) limbs[used++] = carry;
  }
  number->count = 0;
  while (used--) {
    for (unsigned place = BILLION / 10; place; place /= 10) {
      char digit = '0' + limbs[used] / place % 10;
      if (number->count || digit != '0') number->digits[number->count++] = digit;
    }
  }
  number->point = !number->count ? 1 : exponent < 0 ? number->count + exponent : number->count;
  trim_zeros(number);
}

// To the nearest, ties to even.
static void round_decimal(Decimal *number, int kept) {
  if (kept >= number->count) return;
  char next = digit_at(number, kept);
  int is_tie = next == '5' && number->count == kept + 1;
  int goes_up = is_tie ? digit_at(number, kept - 1) & 1 : next >= '5';
  number->count = kept < 0 ? 0 : kept;
  if (goes_up) {
    while (number->count && number->digits[number->count - 1] == '9') number->count--;
    if (number->count) {
      number->digits[number->count - 1]++;
    } else {
      number->digits[number->count++] = '1';
      number->point++;
    }
  }
  trim_zeros(number);
}
