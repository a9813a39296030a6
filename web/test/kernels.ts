// Small programs whose shapes and graphs can be worked out by hand.

/** A divergent `if` inside a uniform one. */
export const NESTED_IFS = `int out_a[64], out_b[64], out_c[64];
void sort(int n, int flag) {
#pragma omp simd
  for (int i = 0; i < n; i++) {
    int same = n * 2;
    int own = i * i;
    if (flag) {
      if (own > 4) out_a[i] = same;
      else out_b[i] = own;
    }
    out_c[own % 64] = 1;
  }
}
void run(void) { sort(64, 1); }
`;

/** Iteration i goes round the inner loop i % 4 times. */
export const STAIRCASE = `int out_sum[8];
void run(void) {
#pragma omp simd simdlen(4)
  for (int i = 0; i < 8; i++) {
    int sum = 100 * i;
    for (int left = i % 4; left > 0; left--)
      sum += left;
    out_sum[i] = sum;
  }
}
`;

/** A five-point stencil, in tiles of two rows of four lanes. */
export const STENCIL = `float grid[20][30], out_next[20][30];
void run(void) {
#pragma lanewise tensor brush(2, 4)
  for (int j = 1; j < 19; j++) {
#pragma omp simd
    for (int i = 1; i < 29; i++)
      out_next[j][i] = grid[j - 1][i] + grid[j][i - 1] + grid[j][i + 1] + grid[j + 1][i];
  }
}
`;

/** In each of eight groups, one lane goes round the inner loop 50 times, and the others twice. */
export const STRAGGLERS = `unsigned out_sum[64];
void run(void) {
#pragma lanewise refill(on)
#pragma omp simd simdlen(8)
  for (int i = 0; i < 64; i++) {
    unsigned sum = i;
    int left = i % 8 == 3 ? 50 : 2;
    do sum = sum * sum + 1; while (--left);
    out_sum[i] = sum;
  }
}
`;

/** A loop with `count` two-armed branches, every third of them uniform: three blocks and two lines for each. */
export function manyBranches(count: number): string {
  const branch = (n: number) =>
    `    if (${n % 3 ? "x" : "limit"} > ${n}.5f) a[i] = x * ${n}.25f;\n    else { x += b[i]; b[i] = x - ${n}; }\n`;
  const body = Array.from({ length: count }, (_, n) => branch(n)).join("");
  const head = "void kernel(int n, float limit, float *restrict a, float *restrict b) {\n#pragma omp simd\n";
  return `${head}  for (int i = 0; i < n; i++) {\n    float x = a[i];\n${body}  }\n}\n`;
}
