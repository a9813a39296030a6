// A dependence
// The first loop needs what the iteration before it stored, so it stays scalar, and the report draws the
// dependence. The second reaches 16 iterations back, so up to 16 can run together. Try other distances.
enum { SAMPLES = 40009 };
float dry[SAMPLES], out_muffled[SAMPLES], out_ringing[SAMPLES];

void muffle(int count, const float *restrict in, float *restrict out) {
  for (int t = 1; t < count; t++)
    out[t] = 0.1f * in[t] + 0.9f * out[t - 1];
}

void ring(int count, const float *restrict in, float *restrict out) {
  for (int t = 16; t < count; t++)
    out[t] = 0.1f * in[t] + 0.9f * out[t - 16];
}

void setup(void) { for (int t = 0; t < SAMPLES; t++) dry[t] = t % 100 - 50; }
void run(void) {
  muffle(SAMPLES, dry, out_muffled);
  ring(SAMPLES, dry, out_ringing);
}
