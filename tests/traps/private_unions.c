// Private memory that is written as one type and read as another, at places that differ by lane.
#include <string.h>
enum { N = 33 };
unsigned out_word[N];
float out_float[N];
int out_sorted[N];

void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    union { unsigned char bytes[8]; unsigned short halves[4]; unsigned words[2]; float real; } cell = {{0}};
    cell.words[1] = 0xa1b2c3d4;
    cell.bytes[i % 8] = i;
    if (i % 3) cell.halves[1] = 0x4049;
    out_word[i] = cell.words[i / 4 % 2];
    cell.bytes[3] |= 0x40;
    out_float[i] = cell.real;

    int hand[5], copy[5];
    for (int held = 0; held < 5; held++) {
      int card = (i + 3) * (held + 2) * (held + 5) % 13, at = held;
      for (; at > 0 && hand[at - 1] > card; at--) hand[at] = hand[at - 1];
      hand[at] = card;
    }
    memset(copy, 0, sizeof copy);
    memcpy(copy + i % 2, hand + 1, 3 * sizeof(int));
    out_sorted[i] = copy[0] + 13 * copy[2] + 169 * copy[3];
  }
}
