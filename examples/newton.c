// Newton's method
// Unstructured control: a loop with three ways out, to labels that run into each other. Running out of
// rounds is uniform, the two gotos are divergent, and outcome is varying where the ways join.
enum { SIDE = 301 };
enum { FOUND, STUCK, TIRED };
float out_imaginary[SIDE * SIDE];
int out_outcome[SIDE * SIDE];

// Seeks a cube root of 1, from each point of a row in the complex plane.
void cube_roots(int n, int rounds, float height, float *restrict imaginary, int *restrict outcomes) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    float re = 4.0f * i / (n - 1) - 2, im = height;
    int outcome;
    for (int round = 0; round < rounds; round++) {
      float square_re = re * re - im * im, square_im = 2 * re * im;
      float size = square_re * square_re + square_im * square_im;
      if (size < 1e-8f) goto stuck;
      float move_re = (square_re / size - re) / 3, move_im = (-square_im / size - im) / 3;
      re += move_re;
      im += move_im;
      if (move_re * move_re + move_im * move_im < 1e-10f) goto found;
    }
    outcome = TIRED;
    goto no_root;
  found:
    outcome = FOUND;
    goto record;
  stuck:
    outcome = STUCK;
  no_root:
    im = 0;
  record:
    imaginary[i] = im;
    outcomes[i] = outcome;
  }
}

void run(void) {
  for (int row = 0; row < SIDE; row++)
    cube_roots(SIDE, 24, 4.0f * row / (SIDE - 1) - 2, &out_imaginary[row * SIDE], &out_outcome[row * SIDE]);
}
