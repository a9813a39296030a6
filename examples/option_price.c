// Option pricing
// Black's formula for options on futures. The calls of expf and logf become vector code like the rest
// of the loop, and the divergent test of the option's kind becomes a choice between two values.
// tolerance: 1e-4
#include <math.h>
enum { OPTIONS = 80021 };
enum { CALL, PUT };
struct { float future[OPTIONS], strike[OPTIONS], expiry[OPTIONS]; int kind[OPTIONS]; } book;
float out_premium[OPTIONS];

// A logistic curve that stays within 0.0002 of the normal distribution.
static float chance_below(float z) { return 1 / (1 + expf(-z * (1.5976f + 0.070566f * z * z))); }

void price_book(int count, float interest, float volatility, float *premium) {
#pragma omp simd
  for (int i = 0; i < count; i++) {
    float future = book.future[i], strike = book.strike[i], expiry = book.expiry[i];
    float deviation = volatility * sqrtf(expiry);
    float moneyness = logf(future / strike) / deviation;
    float side = 1;
    if (book.kind[i] == PUT) side = -1;
    float received = future * chance_below(side * (moneyness + deviation / 2));
    float paid = strike * chance_below(side * (moneyness - deviation / 2));
    premium[i] = side * (received - paid) * expf(-interest * expiry);
  }
}

void setup(void) {
  for (int i = 0; i < OPTIONS; i++) {
    book.future[i] = 18 + i % 97 * 0.05f;
    book.strike[i] = 15 + i % 11;
    book.expiry[i] = (3 + i % 34) / 12.0f;
    book.kind[i] = i % 7 < 3 ? PUT : CALL;
  }
}
void run(void) { price_book(OPTIONS, 0.035f, 0.25f, out_premium); }
