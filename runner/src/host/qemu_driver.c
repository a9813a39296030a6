// What the native host offers a program, for one that runs under qemu. A main() may follow.
#include <fcntl.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

// The data of the result, until one has been left.
static struct Memory {
  char *start;
  size_t bytes;
} *wanted, *wanted_end;

static size_t size_of(const char *name) { return lseek(open(name, O_RDONLY), 0, SEEK_END); }

static struct Memory load(const char *name, char *start) {
  struct Memory memory = {start, size_of(name)};
  int file = open(name, O_RDONLY);
  for (size_t done = 0; done < memory.bytes;) {
    ssize_t count = read(file, start + done, memory.bytes - done);
    if (count <= 0) _exit(1);
    done += count;
  }
  return memory;
}

static void put(int file, const char *bytes, size_t count) {
  while (count > 0) {
    ssize_t written = write(file, bytes, count);
    if (written <= 0) _exit(1);
    bytes += written;
    count -= written;
  }
}

static int start_result(char tag) {
  int file = open(RESULT_FILE, O_WRONLY);
  put(file, &tag, 1);
  return file;
}

static void leave(char tag) {
  if (!wanted) return;
  for (int file = start_result(tag); wanted < wanted_end; wanted++) put(file, wanted->start, wanted->bytes);
  wanted = 0;
}

static void leave_at_exit(void) { leave('X'); }

void __wrap__Exit(int status) {
  leave_at_exit();
  _exit(status);
}

static void *granted(void *memory, size_t bytes) {
  if (memory || bytes == 0) return memory;
  start_result('M');
  _exit(0);
}

#ifdef LIMITED
void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);
void *__wrap_malloc(size_t bytes) { return granted(__real_malloc(bytes), bytes); }
void *__wrap_calloc(size_t count, size_t size) { return granted(__real_calloc(count, size), count && size); }
void *__wrap_realloc(void *memory, size_t bytes) { return granted(__real_realloc(memory, bytes), bytes); }
#endif

__attribute__((weak)) void *before_unmapped_page(size_t bytes) {
  size_t page = sysconf(_SC_PAGESIZE), size = (bytes + page - 1) / page * page;
  char *start = mmap(0, size + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  granted(start == MAP_FAILED ? 0 : start, 1);
  mprotect(start + size, page, PROT_NONE);
  return start + size - bytes;
}
