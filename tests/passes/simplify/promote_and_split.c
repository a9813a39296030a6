// A struct passed by value to an inlined function ends up in registers.
typedef struct { float x, y; } Point;
static Point twice(Point p) { return (Point){p.x + p.x, p.y + p.y}; }
float f(float a, int flip) {
  Point p = {a, 1.0f};
  if (flip) p = twice(p);
  return p.x - p.y;
}
