// A filter with no pragma
// Where an element goes depends on all that came before it. Lanewise recognizes the counter, packs the
// chosen lanes side by side, and stores them in their scalar order.
enum { PARTICLES = 60013 };
float px[PARTICLES], py[PARTICLES];
int out_inside[PARTICLES], out_total;

int list_inside(int count, const float *restrict x, const float *restrict y, int *restrict inside) {
  int listed = 0;
  for (int i = 0; i < count; i++) {
    if (x[i] * x[i] + y[i] * y[i] < 0.6f) {
      inside[listed] = i;
      listed++;
    }
  }
  return listed;
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }
void setup(void) { for (int i = 0; i < PARTICLES; i++) px[i] = noise(), py[i] = noise(); }
void run(void) { out_total = list_inside(PARTICLES, px, py, out_inside); }
