// Mandelbrot set
// A divergent loop: each pixel escapes after its own number of steps. Look for k, which is uniform
// inside the loop and varying after it, and for the contiguous store.
enum { W = 509, H = 256 };
int out_steps[W * H];

void mandelbrot(int w, int h, int limit, int *restrict steps) {
  for (int y = 0; y < h; y++) {
#pragma omp simd
    for (int x = 0; x < w; x++) {
      float cr = -2.0f + 3.0f * x / w, ci = -1.0f + 2.0f * y / h;
      float zr = cr, zi = ci;
      int k = 0;
      while (k < limit && zr * zr + zi * zi <= 4.0f) {
        float t = zr * zr - zi * zi + cr;
        zi = 2.0f * zr * zi + ci;
        zr = t;
        k++;
      }
      steps[y * w + x] = k;
    }
  }
}

void setup(void) {}
void run(void) { mandelbrot(W, H, 256, out_steps); }
