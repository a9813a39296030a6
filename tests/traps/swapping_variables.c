// Variables that trade places on each trip of a divergent loop, read after each lane has left at its own time.
enum { N = 47 };
unsigned out_older[N], out_third[N];
int out_buffer[N];

void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    unsigned older = 0, newer = 1, a = 1, b = 2, c = 3;
    int ping[2] = {i, 0}, pong[2] = {0, 0}, *from = ping, *to = pong;
    do {
      unsigned sum = older + newer, first = a;
      older = newer, newer = sum;
      a = b, b = c, c = first;
      to[0] = from[1] + 1, to[1] = from[0] * 2;
      int *spare = from;
      from = to, to = spare;
    } while (newer < i * i % 101);
    out_older[i] = older;
    out_third[i] = 100 * a + 10 * b + c;
    out_buffer[i] = ping[0] - 3 * from[1];
  }
}
