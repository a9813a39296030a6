// malloc: blocks whose sizes are powers of two, with a free list for each. Pages that are never touched cost nothing.

// `memory.grow`: gives the number of the first new page, or -1.
int __lanewise_grow(size_t pages);

enum { PAGE = 1 << 16, ALIGNMENT = 16, LARGEST_CLASS = 30 };

// Stands just before the address that the program gets.
typedef struct {
  char *block;
  unsigned size_class;
} Header;

static char *free_blocks[LARGEST_CLASS + 1];
static char *unused;
static size_t unused_bytes;

static char *take_block(unsigned size_class) {
  char *block = free_blocks[size_class];
  if (block) {
    free_blocks[size_class] = *(char **)block;
    return block;
  }
  size_t size = (size_t)1 << size_class;
  if (size > unused_bytes) {
    size_t bytes = size < 16 * PAGE ? 16 * PAGE : size;
    int page = __lanewise_grow(bytes / PAGE);
    if (page < 0) return NULL;
    unused = (char *)((size_t)page * PAGE);
    unused_bytes = bytes;
  }
  unused += size;
  unused_bytes -= size;
  return unused - size;
}

void *aligned_alloc(size_t alignment, size_t size) {
  if (alignment < ALIGNMENT) alignment = ALIGNMENT;
  unsigned long long needed = (unsigned long long)size + alignment;
  unsigned size_class = 64 - __builtin_clzll(needed - 1);
  char *block = size_class > LARGEST_CLASS ? NULL : take_block(size_class);
  if (!block) return NULL;
  Header *start = (Header *)(((size_t)block + alignment) & -alignment);
  start[-1] = (Header){block, size_class};
  return start;
}

void *malloc(size_t size) { return aligned_alloc(ALIGNMENT, size); }

int posix_memalign(void **result, size_t alignment, size_t size) {
  enum { ENOMEM = 12 };
  return (*result = aligned_alloc(alignment, size)) ? 0 : ENOMEM;
}

void free(void *start) {
  if (!start) return;
  Header header = ((Header *)start)[-1];
  *(char **)header.block = free_blocks[header.size_class];
  free_blocks[header.size_class] = header.block;
}

void *calloc(size_t count, size_t size) {
  void *start = size && count > (size_t)-1 / size ? NULL : malloc(count * size);
  return start ? memset(start, 0, count * size) : NULL;
}

void *realloc(void *old, size_t size) {
  if (!old) return malloc(size);
  Header header = ((Header *)old)[-1];
  size_t room = header.block + ((size_t)1 << header.size_class) - (char *)old;
  if (size <= room) return old;
  void *start = malloc(size);
  if (!start) return NULL;
  memcpy(start, old, room);
  free(old);
  return start;
}

char *strdup(const char *text) {
  char *copy = malloc(strlen(text) + 1);
  return copy ? strcpy(copy, text) : NULL;
}
