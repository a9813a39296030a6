// Ray packets
// Rays through a hierarchy of bounding balls. A visit pairs a uniform ball with a varying distance: kept
// whole it would make the traversal divergent, and split it leaves the traversal uniform.
#include <lanewise.h>
#include <math.h>
enum { LEVELS = 6, PEBBLES = 1 << 2 * LEVELS, GROUPS = (PEBBLES - 1) / 3, COLUMNS = 203, ROWS = 120 };
#define MISS 1e20f
typedef struct { float x, y, z; } Point;
typedef struct { Point middle; float radius; } Ball; // Ball b encloses the balls 4b + 1 to 4b + 4.
typedef struct { int ball; float reached_at; } Visit;
Ball beach[GROUPS + PEBBLES];
float out_distance[ROWS][COLUMNS];
int out_pebble[ROWS][COLUMNS];

static float dot(Point a, Point b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

// The eye is at the origin, outside every ball.
static float strike(Point ray, const Ball *ball) {
  float closest = dot(ray, ball->middle);
  float chord = closest * closest + ball->radius * ball->radius - dot(ball->middle, ball->middle);
  if (chord < 0) return MISS;
  return closest - sqrtf(chord);
}

static Visit first_pebble(Point ray) {
  Visit agenda[3 * LEVELS + 1], seen = {-1, MISS};
  agenda[0] = (Visit){0, 0};
  for (int pending = 1; pending > 0;) {
    Visit visit = agenda[--pending];
    if (all(visit.reached_at >= seen.reached_at)) continue;
    for (int part = 4; part > 0; part--) {
      Visit next = {4 * visit.ball + part};
      next.reached_at = strike(ray, &beach[next.ball]);
      bool nearer = next.reached_at < seen.reached_at;
      if (next.ball < GROUPS) {
        if (any(nearer)) agenda[pending++] = next;
      } else if (nearer) {
        seen = next;
      }
    }
  }
  return seen;
}

void trace_row(int columns, float tilt, float *restrict distance, int *restrict pebble) {
#pragma omp simd
  for (int column = 0; column < columns; column++) {
    float pan = 0.6f * column / columns - 0.3f;
    Visit seen = first_pebble((Point){pan, tilt, sqrtf(1 - pan * pan - tilt * tilt)});
    distance[column] = seen.reached_at;
    pebble[column] = seen.ball;
  }
}

static unsigned state = 2463534242u;
static float noise(void) { state ^= state << 13, state ^= state >> 17, state ^= state << 5; return (state >> 8) * 0x1p-24f; }

// Strews pebbles over a square that slopes away from the eye. Each bound has room to spare.
static void strew(int b, float x, float y, float half) {
  Point middle = {x, y, 30 + y / 2};
  beach[b] = (Ball){middle, b < GROUPS ? 1.6f * half : (0.5f + 0.7f * noise()) * half};
  for (int q = 0; q < 4 && b < GROUPS; q++) strew(4 * b + q + 1, x + (q % 2 - 0.5f) * half, y + (q / 2 - 0.5f) * half, half / 2);
}
void setup(void) { strew(0, 0, 0, 9); }
void run(void) { for (int y = 0; y < ROWS; y++) trace_row(COLUMNS, 0.4f * y / ROWS - 0.2f, out_distance[y], out_pebble[y]); }
