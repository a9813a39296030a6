// Lanes enter one loop at different places, and a state machine's labels jump across each other.
enum { N = 39 };
unsigned out_digest[N], out_path[N];

void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    unsigned digest = i;
    int rounds = i * 5 % 17 / 4;
    switch (i * 5 % 17 % 4) {
      do {
        digest = digest * 3 + 1;
      case 3: digest ^= digest >> 2;
      case 2: digest += rounds;
      case 1: digest *= 5;
      case 0:;
      } while (rounds-- > 0);
    }
    out_digest[i] = digest;

    unsigned tape = i * 2654435761u >> 20, path = 0;
    if (i % 3 == 0) goto odd;
  even:
    path = path * 3 + 1;
    if (!(tape >>= 1)) goto halt;
    if (tape & 1) goto even;
  odd:
    path = path * 3 + 2;
    if (tape & 2) { tape >>= 2; goto odd; }
    if (tape) goto even;
  halt:
    out_path[i] = path;
  }
}
