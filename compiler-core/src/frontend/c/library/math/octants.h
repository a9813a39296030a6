// The last step of the inverse trigonometric functions.

// count pi/4 + head + tail, for a count from 0 to 4. The leading part of pi/4 is short enough for an exact product.
static inline real add_octants(real count, real head, real tail) {
  Pair sum = exact_sum(count * PICK(0x1.921fb8p-1f, 0x1.921fb54442d18p-1), head);
  return sum.hi + (MLA(count, PICK(-0x1.5dde98p-24f, 0x1.1a62633145c07p-55), sum.lo) + tail);
}
