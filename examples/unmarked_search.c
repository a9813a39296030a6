// A search with no pragma
// Lanewise proves by itself that this loop may run in lanes, though it leaves early. The lanes read ahead
// only within pages that the scalar loop reads too, and the first one that finds a jump wins.
enum { READINGS = 90001 };
short gauge[READINGS];
int out_first_jump;

int first_jump(int count, const short *level, int most) {
  int at = 1;
  for (; at < count; at++) {
    int change = level[at] - level[at - 1];
    if (change > most) break;
  }
  return at;
}

void setup(void) {
  for (int i = 0; i < READINGS; i++) gauge[i] = i % 50 + (i > 88000 ? 400 : 0);
}
void run(void) { out_first_jump = first_jump(READINGS, gauge, 100); }
