// test: only=f.lanes width=4
// The entry is split: its node stays in one shared array, and its weight is interleaved by lane.
typedef struct { int node; float weight; } Entry;
void f(int n, int top, float *a) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    Entry stack[16];
    stack[top] = (Entry){top, a[i]};
    a[i] = stack[top - 1].weight * stack[top - 2].node;
  }
}
