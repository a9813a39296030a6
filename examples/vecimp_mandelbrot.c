// VecIMP: Mandelbrot set
// No pragma: `x` is a vector, so the loop's condition is one, and the loop runs in a vector context.
// The counter `k` stays a scalar. The last pixels of a row are masked by an ordinary `if`.
#include <lanewise.h>
enum { W = 509, H = 256, LIMIT = 256 };
int out_steps[W * H];

static int escape(float cr, float ci) {
  float varying zr = cr, zi = ci;
  for (int k = 0; k < LIMIT; k++) {
    if (zr * zr + zi * zi > 4.0f) return k;
    float next = zr * zr - zi * zi + cr;
    zi = 2.0f * zr * zi + ci;
    zr = next;
  }
  return LIMIT;
}

void setup(void) {}

void run(void) {
  int varying lane = 0;
  for (int i = 0; i < lengthof(lane); i++) set(lane, i, i);
  for (int y = 0; y < H; y++)
    for (int first = 0; first < W; first += lengthof(lane)) {
      int x = first + lane;
      if (x < W) *(int varying *)&out_steps[y * W + first] = escape(-2.0f + 3.0f * x / W, -1.0f + 2.0f * y / H);
    }
}
