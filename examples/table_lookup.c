// Table lookup
// The air's density at each altitude: a binary search in an array of structs, then interpolation. The
// strides of the search are uniform but each lane is at its own row, so the table is read by gathers.
enum { LAYERS = 6007, SAMPLES = 50021 };
typedef struct { float altitude, pressure, kelvin; } Layer;
Layer air[LAYERS];
float flight[SAMPLES], out_density[SAMPLES];

static float blend(float from, float to, float part) { return from + (to - from) * part; }

void densities(int samples, int layers, const float *restrict altitude, float *restrict density) {
#pragma omp simd
  for (int i = 0; i < samples; i++) {
    int row = 0;
    for (int left = layers - 1; left > 1; left -= left / 2)
      if (air[row + left / 2].altitude <= altitude[i]) row += left / 2;
    Layer below = air[row], above = air[row + 1];
    float part = (altitude[i] - below.altitude) / (above.altitude - below.altitude);
    density[i] = blend(below.pressure, above.pressure, part) / (287 * blend(below.kelvin, above.kelvin, part));
  }
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }
void setup(void) {
  air[0] = (Layer){0, 101325, 288};
  for (int row = 1; row < LAYERS; row++) {
    Layer last = air[row - 1];
    float climb = 0.5f + 2.5f * noise();
    air[row] = (Layer){last.altitude + climb, last.pressure * (1 - climb / (29.3f * last.kelvin)), last.kelvin - 0.0065f * climb};
  }
  for (int i = 0; i < SAMPLES; i++) flight[i] = air[LAYERS - 1].altitude * noise();
}
void run(void) { densities(SAMPLES, LAYERS, flight, out_density); }
