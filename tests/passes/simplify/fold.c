// Truth values lose their detour through int, narrow arithmetic stays narrow, and only exact divisions go.
short f(short a, float x, float *out) {
  int positive = a > 0;
  if (positive) a += 3;
  *out = x / 4.0f + x / 3.0f;
  return a;
}
