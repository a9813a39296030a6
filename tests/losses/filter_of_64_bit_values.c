// A filter of 64-bit values that keeps all of them, so that the scalar branch is never mispredicted.
enum { N = 2000 };
long values[N], out_kept[N];
int out_count;

void setup(void) {
  for (int i = 0; i < N; i++) values[i] = i + 1;
}

void run(void) {
  int count = 0;
  for (int i = 0; i < N; i++)
    if (values[i] > 0) out_kept[count++] = values[i];
  out_count = count;
}
