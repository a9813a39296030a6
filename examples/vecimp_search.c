// VecIMP: one search, two layouts
// `find` does not say how long its records are, so it searches a plain array one record at a time and
// a hybrid struct of arrays a vector at a time. Hover over `key` and `blocks` to see both instances.
#include <lanewise.h>
enum { RECORDS = 2048, QUERIES = 1024, LANES = preferred_lengthof(int) };
typedef struct { int key, value; } Record;

Record plain[RECORDS];
Record block[LANES] blocks[RECORDS / LANES];
int out_values[QUERIES], out_from_plain;

// The value of the one record whose key is in (low, high], or -1.
static int find(const Record *scalar records, int scalar low, int scalar high) {
  int lanes = lengthof(*records);
  for (int i = 0; i < RECORDS / lanes; i++) {
    int key = records[i].key;
    if (low < key && key <= high) {
      int value = [records[i].value, 0];
      scalar {
        for (int by = 1; by < lanes; by *= 2) value |= whole_reg_shr(value, by);
        return get(value, 0);
      }
    }
  }
  return -1;
}

void setup(void) {
  for (int i = 0; i < RECORDS; i++) {
    plain[i] = (Record){i * 1237 % RECORDS * 10, i};
    set(blocks[i / LANES], i % LANES, plain[i]);
  }
}

void run(void) {
  for (int i = 0; i < QUERIES; i++) out_values[i] = find(blocks, 19 * i, 19 * i + 7);
  out_from_plain = find(plain, 95, 102);
}
