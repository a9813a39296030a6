// Binary-tree search
// The lanes search together, and push each child that any of them needs. The node is then uniform and
// is loaded once. A lane leaves when it finds its key, and the others go on with the one shared stack.
#include <lanewise.h>
enum { NODES = 4095, N = 16001 };
typedef struct { int key, left, right; } Node; // Node 0 stands for no node.
Node tree[NODES + 1];
int root, wanted[N], out_found[N];

static int search(const Node *nodes, int start, int key) {
  int stack[32], top = 0;
  stack[top++] = start;
  while (top > 0) {
    int k = stack[--top];
    Node node = nodes[k];
    if (node.key == key) return k;
    if (any(key < node.key) && node.left) stack[top++] = node.left;
    if (any(key > node.key) && node.right) stack[top++] = node.right;
  }
  return 0;
}

void binary_tree(int n, const Node *restrict nodes, int start, const int *restrict key, int *restrict found) {
#pragma omp simd
  for (int i = 0; i < n; i++) found[i] = search(nodes, start, key[i]);
}

static int build(int first, int last) {
  if (first > last) return 0;
  int k = (first + last) / 2;
  tree[k] = (Node){2 * k, build(first, k - 1), build(k + 1, last)};
  return k;
}

// The queries are in order, so neighbouring lanes share most of their path. Half of them miss.
void setup(void) {
  root = build(1, NODES);
  for (int i = 0; i < N; i++) wanted[i] = i * 2 * NODES / N;
}
void run(void) { binary_tree(N, tree, root, wanted, out_found); }
