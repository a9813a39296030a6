// Mandelbrot set
// A divergent loop: each pixel escapes after its own number of steps. Look for k, which is uniform
// inside the loop, for its copy after the loop, which is varying, and for the contiguous store.
enum { COLUMNS = 421, ROWS = 300 };
int out_picture[ROWS * COLUMNS];

void mandelbrot(int w, int h, int depth, int *restrict steps) {
  float pixel = 2.8f / w;
  for (int y = 0; y < h; y++) {
    float up = (y - h / 2) * pixel;
#pragma omp simd
    for (int x = 0; x < w; x++) {
      float across = x * pixel - 2.1f, zr = 0, zi = 0;
      int k;
      for (k = 0; k < depth; k++) {
        if (zr * zr + zi * zi > 4.0f) break;
        float product = zr * zi;
        zr = (zr * zr - zi * zi) + across;
        zi = (product + product) + up;
      }
      int escaped_at = k;
      steps[y * w + x] = escaped_at;
    }
  }
}

void run(void) { mandelbrot(COLUMNS, ROWS, 250, out_picture); }
