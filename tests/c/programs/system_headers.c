// The built-in headers' constants and layouts are glibc's.
#include <ctype.h>
#include <fcntl.h>
#include <getopt.h>
#include <locale.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/times.h>
#include <unistd.h>
#include <wchar.h>
#include "show.h"

static volatile sig_atomic_t caught;
static void note(int number) { caught = number; }

int main(void) {
  const long constants[] = {
      O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, LC_CTYPE, LC_NUMERIC, LC_TIME, LC_COLLATE,
      LC_MONETARY, LC_ALL, SIGINT, SIGILL, SIGABRT, SIGFPE, SIGSEGV, SIGTERM, PROT_NONE, PROT_READ, PROT_WRITE,
      MAP_SHARED, MAP_PRIVATE, MAP_ANON, RUSAGE_SELF, RUSAGE_CHILDREN, _SC_CLK_TCK, _SC_PAGESIZE, _SC_NPROCESSORS_ONLN,
      WEOF, optional_argument, sizeof(struct rusage), offsetof(struct rusage, ru_maxrss), sizeof(struct tms),
      sizeof(struct option), offsetof(struct option, val), MIN(2, 3), MAX(2, 3)};
  SHOW_INTS(constants);
  int classes[257];
  for (int c = EOF; c < 256; c++)
    classes[c + 1] = !isalnum(c) | !isalpha(c) << 1 | !isblank(c) << 2 | !iscntrl(c) << 3 | !isdigit(c) << 4 |
                     !isgraph(c) << 5 | !islower(c) << 6 | !isprint(c) << 7 | !ispunct(c) << 8 | !isspace(c) << 9 |
                     !isupper(c) << 10 | !isxdigit(c) << 11 | (tolower(c) & 255) << 12 | (toupper(c) & 255) << 20;
  SHOW_INTS(classes);
  struct rusage usage;
#ifdef __x86_64__
  char odd[3], line[17];
  SHOW(sprintf(odd, "a") + sprintf(line, "b") + (unsigned long)line % 16);
#endif
  SHOW(getrusage(RUSAGE_SELF, &usage) + sched_yield() + wcslen(L"wide"));
  SHOW(signal(SIGTERM, note) != SIG_ERR && raise(SIGTERM) == 0 ? caught : -1);
}
