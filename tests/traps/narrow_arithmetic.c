// C computes in int. Doing it in bytes is right only where the upper bits never come down.
enum { N = 203 };
unsigned char a[N], b[N], out_mean[N], out_wrapped[N], out_above[N], out_shifted[N];
signed char out_distance[N];
short out_scaled[N];

void setup(void) { for (int i = 0; i < N; i++) a[i] = 255 - i * 7, b[i] = 128 + i * i; }
void run(void) {
  for (int i = 0; i < N; i++) {
    out_mean[i] = (a[i] + b[i] + 1) >> 1;
    out_wrapped[i] = a[i] * b[i] - ~a[i];
    out_above[i] = a[i] + b[i] > 255;
    out_shifted[i] = a[i] << b[i] % 13 | a[i] >> b[i] % 11;
    out_distance[i] = ((signed char)a[i] - (signed char)b[i]) / 2;
    out_scaled[i] = (short)(a[i] << 8) * (signed char)b[i] >> 9;
  }
}
