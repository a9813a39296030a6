// VecIMP: ray tracer with ambient occlusion
// The rays are vectors and the scene is scalar. `trace` calls itself for the lanes that hit a mirror,
// with their mask. The report lists the instances that each function needed.
#include <lanewise.h>
#include <math.h>
enum { W = 96, H = 64, SAMPLES = 8, BOUNCES = 2, SPHERES = 4, NOTHING = -1 };
typedef struct { float x, y, z; } Vec;
typedef struct { Vec from, way; } Ray;
typedef struct { Vec centre; float radius; int mirrors; } Sphere;
typedef struct { float distance; int sphere; } Hit;

static const Sphere scene[SPHERES] = {
    {{0, -101, 4}, 100, false}, {{-1.6f, -0.3f, 4}, 0.7f, false}, {{0, 0, 5}, 1, true}, {{1.3f, -0.5f, 3.5f}, 0.5f, false}};
float out_image[W * H];

static Vec moved(Vec from, Vec way, float by) { return (Vec){from.x + way.x * by, from.y + way.y * by, from.z + way.z * by}; }
static float dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static Vec unit(Vec a) { return moved((Vec){0}, a, 1 / sqrtf(dot(a, a))); }

static Hit nearest(Ray ray) {
  Hit varying hit = {1e30f, NOTHING};
  for (int i = 0; i < SPHERES; i++) {
    Vec to_centre = moved(scene[i].centre, ray.from, -1);
    float middle = dot(to_centre, ray.way);
    float chord = middle * middle - dot(to_centre, to_centre) + scene[i].radius * scene[i].radius;
    if (chord <= 0) continue;
    float distance = middle - sqrtf(chord);
    if (distance > 0.01f && distance < hit.distance) hit = (Hit){distance, i};
  }
  return hit;
}

// From -1 to 1. Only the active lanes draw.
static float draw(unsigned *seed) {
  *seed = *seed * 1664525 + 1013904223;
  return (int)(*seed >> 8) / 8388608.0f - 1;
}

static Vec any_direction(unsigned *seed) {
  float height = draw(seed), angle = 3.14159265f * draw(seed), radius = sqrtf(1 - height * height);
  return (Vec){radius * cosf(angle), radius * sinf(angle), height};
}

static float trace(Ray ray, unsigned seed, int uniform bounces) {
  Hit hit = nearest(ray);
  if (hit.sphere == NOTHING) return 0.8f + 0.2f * ray.way.y;
  Sphere sphere = scene[hit.sphere];
  Vec at = moved(ray.from, ray.way, hit.distance), normal = unit(moved(at, sphere.centre, -1));
  if (bounces > 0 && sphere.mirrors)
    return 0.9f * trace((Ray){at, moved(ray.way, normal, -2 * dot(ray.way, normal))}, seed, bounces - 1);
  int varying open = 0;
  for (int i = 0; i < SAMPLES; i++)
    open += nearest((Ray){at, unit(moved(normal, any_direction(&seed), 0.99f))}).sphere == NOTHING;
  return (float)open / SAMPLES;
}

void setup(void) {}

void run(void) {
  int varying lane = 0;
  for (int i = 0; i < lengthof(lane); i++) set(lane, i, i);
  for (int first = 0; first < W * H; first += lengthof(lane)) {
    int pixel = first + lane;
    Ray ray = {.way = unit((Vec){pixel % W - W / 2, H / 2 - pixel / W, H})};
    *(float varying *)&out_image[first] = trace(ray, pixel * 2654435761u, BOUNCES);
  }
}
