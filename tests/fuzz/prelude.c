// What generated kernels build on. Each paragraph starts with the names that it defines, and a program gets only the
// paragraphs that it needs. One that has `_T` in its names exists once for each number type
// `T`, of `N` bits.

// sqrt sqrtf fabs fabsf floor floorf ceil ceilf trunc truncf rint rintf round roundf
#include <math.h>

// va_list
#include <stdarg.h>

// any all none ballot popcount lane_index lane_count extract shuffle
#ifdef __LANEWISE__
#include <lanewise.h>
#else
#define any(p) (!!(p))
#define all(p) (!!(p))
#define none(p) (!(p))
#define ballot(p) ((unsigned long long)!!(p))
#define popcount(p) (!!(p))
#define lane_index() 0
#define lane_count() 1
#define extract(x, lane) (x)
#define shuffle(x, lane) (x)
#endif

// i8 u8 i16 u16 i32 u32 i64 u64 f32 f64
typedef signed char i8; typedef short i16; typedef int i32; typedef long long i64; typedef float f32;
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long long u64;
typedef double f64;

// zero
static volatile int zero;

// hash record
static u64 hash;
static void record(u64 x) { hash = (hash ^ x ^ hash >> 31) * 0x9e3779b97f4a7c15ull; }

// bits_T
static u64 bits_T(T x) {
  union { T number; uN bits; } both = {x};
  return x == x ? both.bits : 1;
}

// noise
static i64 noise(int k) {
  u64 x = (k / 16 % 4 == 1 ? k / 16 : k) * 0x9e3779b97f4a7c15ull;
  x = (x ^ x >> 29) * 0xbf58476d1ce4e5b9ull;
  return (i64)x >> (x >> 20 & 1 ? 60 : x >> 21 & 63);
}

// in_T
static T in_T[256];
static void fill_in_T(void) {
  for (int k = 0; k < 256; k++) in_T[k] = (T)0.5 ? (T)((i16)noise(k + 5) / 4.0) : (T)noise(k + 16 * sizeof(T));
}

// out_T record_out_T
static T out_T[256];
__attribute__((noinline)) static void record_out_T(void) {
  for (int k = 0; k < 256; k++) {
    if (out_T[k] != in_T[255 - k]) record(bits_T(out_T[k]) + ((u64)k << 40));
    out_T[k] = in_T[255 - k];
  }
}
static void fill_out_T(void) { record_out_T(); }

// in_order
static u8 in_order[64];
static void fill_in_order(void) {
  for (int k = 0; k < 64; k++) in_order[k] = k * (2 * k + 3) % 64;
}

// point
struct point { f32 x; i32 id; f32 y; };

// bag
struct bag { u8 tag; i16 half; i32 list[3]; f64 real; };

// in_points
static struct point in_points[256];
static void fill_in_points(void) {
  for (int k = 0; k < 256; k++) in_points[k] = (struct point){(i8)noise(k) / 2.0f, (i32)noise(k + 3), k % 7};
}

// out_points record_out_points
static struct point out_points[64];
__attribute__((noinline)) static void record_out_points(void) {
  for (int k = 0; k < 64; k++) {
    record(bits_f32(out_points[k].x) + (bits_f32(out_points[k].y) << 32));
    record(out_points[k].id);
    out_points[k] = in_points[k + 100];
  }
}
static void fill_out_points(void) { record_out_points(); }

// make_point
__attribute__((noinline)) static struct point make_point(f32 x, i32 id) {
  struct point made = {x, id, 1};
  if (id & 2) made.y = x;
  return made;
}

// sum_of
static u32 sum_of(int count, ...) {
  va_list rest;
  va_start(rest, count);
  u32 sum = 0;
  while (count--) sum += va_arg(rest, u32);
  va_end(rest);
  return sum;
}

// MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))

// MAX
#define MAX(a, b) ((a) > (b) ? (a) : (b))

// DIVIDE
#define DIVIDE(a, op, b) ((b) > 0 || ((b) < 0 && (b) != -1) ? (a) op (b) : 0)

// WITHIN
#define WITHIN(low, x, high) ((x) > low && (x) < high ? (x) : 0)

// AT
#define AT(array, k) ((k) >= 0 && (k) < 256 ? array[k] : 0)
