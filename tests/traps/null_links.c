// Each lane walks a list of its own. One that has reached null, or began there, must follow nothing more.
#include <stddef.h>
enum { LISTS = 29, LINKS = 90 };
typedef struct Link { char weight; struct Link *next; const double *bonus; } Link;
Link links[LINKS], *heads[LISTS];
double bonus = 0.375, out_sum[LISTS];
int out_last[LISTS];

void setup(void) {
  for (int i = 0; i < LINKS; i++) links[i] = (Link){i, i % 7 && i > 3 ? &links[i - 3] : NULL, i % 4 ? NULL : &bonus};
  for (int i = 0; i < LISTS; i++) heads[i] = i % 5 == 0 || i > 15 && i < 25 ? NULL : &links[3 * i + i % 2];
}
void run(void) {
#pragma omp simd
  for (int i = 0; i < LISTS; i++) {
    const Link *last = NULL;
    for (const Link *link = heads[i]; link; link = link->next) {
      out_sum[i] += link->bonus ? *link->bonus : link->weight;
      last = link;
    }
    out_last[i] = last ? last - links : -1;
  }
}
