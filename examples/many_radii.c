// Point correlation with many radii
// The same question with the shapes turned round: one probe, and a reach for each lane. All the geometry
// is now uniform, and only the comparisons and the count are vector code.
#include <lanewise.h>
#include <math.h>
enum { STARS = 1024, INNER = (STARS - 1) / 3, REACHES = 1033 };
typedef struct { float x, y, half; } Cell; // Cell c has the quarters 4c + 1 to 4c + 4; a leaf is one star.
Cell sky[INNER + STARS];
int out_profile[REACHES];

static float outside(float offset, float half) { return fabsf(offset) > half ? fabsf(offset) - half : 0; }

void radial_profile(int reaches, float spacing, float x, float y, int *profile) {
#pragma omp simd
  for (int i = 0; i < reaches; i++) {
    float reach = i * spacing;
    int open[24], waiting = 1, stars = 0;
    open[0] = 0;
    do {
      int c = open[--waiting];
      float wide = outside(x - sky[c].x, sky[c].half), high = outside(y - sky[c].y, sky[c].half);
      bool near = wide * wide + high * high < reach * reach;
      if (c >= INNER) stars += near;
      else if (any(near))
        for (int quarter = 1; quarter <= 4; quarter++) open[waiting++] = 4 * c + quarter;
    } while (waiting);
    profile[i] = stars;
  }
}

static void fill(int c, float x, float y, float half) {
  sky[c] = c < INNER ? (Cell){x, y, half} : (Cell){x + half * (c % 7) / 7, y - half * (c % 5) / 5, 0};
  for (int q = 0; q < 4 && c < INNER; q++) fill(4 * c + q + 1, x + (q % 2 - 0.5f) * half, y + (q / 2 - 0.5f) * half, half / 2);
}
void setup(void) { fill(0, 0, 0, 1); }
void run(void) { radial_profile(REACHES, 0.001f, 0.15f, -0.3f, out_profile); }
