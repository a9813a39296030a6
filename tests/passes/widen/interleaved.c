// test: only=f.lanes.x width=4 target=aarch64-neon
// The members of consecutive structs are loaded and stored by wide accesses and shuffles.
struct point { float x, y; };
void f(int n, struct point *p) {
#pragma omp simd
  for (int i = 0; i < n; i++) p[i] = (struct point){-p[i].y, p[i].x};
}
