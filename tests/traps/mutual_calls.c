// Functions that call each other under ever thinner masks, return structs, and write through a lane's own pointer.
enum { N = 31 };
typedef struct { short depth; double weight; } Trail;
int out_depth[N], out_visits[N];
double out_weight[N];

static Trail descend_odd(int n, int *visits);
static Trail descend_even(int n, int *visits) {
  if (n == 0) return (Trail){0, 1};
  Trail trail = n % 4 ? descend_odd(n / 2, visits) : descend_even(n / 2, visits);
  trail.depth++;
  return trail;
}
static Trail descend_odd(int n, int *visits) {
  *visits = *visits * 2 + n;
  Trail trail = descend_even(n - 1, visits);
  trail.weight += 1.0 / n;
  return trail;
}

void run(void) {
#pragma omp simd
  for (int i = 0; i < N; i++) {
    int visits = 0;
    Trail (*start)(int, int *) = i % 5 == 4 ? 0 : i % 2 ? descend_odd : descend_even;
    Trail trail = start ? start(7 * i, &visits) : (Trail){-1, 0};
    out_depth[i] = trail.depth, out_weight[i] = trail.weight, out_visits[i] = visits;
  }
}
