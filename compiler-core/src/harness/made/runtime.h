// The part of the driver that is the same for every program. `arena.rs` describes the memory that it works on.
// The driver takes the program's macros off the names that are used here.

typedef unsigned long long lanewise_word;
typedef __SIZE_TYPE__ lanewise_size;
void *calloc(lanewise_size, lanewise_size);
void exit(int);

static char *lanewise_arena, *lanewise_saved;
#define LANEWISE_WORD(at) ((lanewise_word *)lanewise_arena)[at]
#define LANEWISE_SIZE_OF(block) ((lanewise_word *)(block))[-1]
#define LANEWISE_ROOM(bytes) (((bytes) / LANEWISE_ALIGNMENT + 2) * LANEWISE_ALIGNMENT)

static void *lanewise_aligned(lanewise_size bytes) {
  char *at = calloc(bytes + LANEWISE_ALIGNMENT, 1);
  if (!at) exit(1);
  return at + -(lanewise_size)at % LANEWISE_ALIGNMENT;
}

void *lanewise_reserve(lanewise_size bytes) { return lanewise_arena = lanewise_aligned(bytes); }

#ifdef LANEWISE_PROBE
// For each aligned stretch of the arena, the offset of the block that it belongs to.
static unsigned *lanewise_owners;

static void lanewise_own(lanewise_word header) {
  lanewise_word block = header + LANEWISE_ALIGNMENT;
  lanewise_word end = header + LANEWISE_ROOM(LANEWISE_SIZE_OF(lanewise_arena + block));
  for (; header < end; header += LANEWISE_ALIGNMENT)
    lanewise_owners[header / LANEWISE_ALIGNMENT] = block;
}

// Whether an access lies in the object that its pointer came from. That object's bounds are left in `seen`.
int lanewise_locate(char *root, char *at, lanewise_size bytes, lanewise_size *seen) {
  lanewise_size first = 0, length = 0, offset = root - lanewise_arena;
  if (offset < LANEWISE_WORD(LANEWISE_TOP)) {
    first = (lanewise_size)lanewise_arena + lanewise_owners[offset / LANEWISE_ALIGNMENT];
    length = LANEWISE_SIZE_OF(first);
  }
  for (int i = 0; !first && i < LANEWISE_GLOBALS; i++) {
    if ((lanewise_size)root - (lanewise_size)lanewise_globals[i] >= lanewise_sizes[i]) continue;
    first = (lanewise_size)lanewise_globals[i];
    length = lanewise_sizes[i];
  }
  // Constants and the stack are not known here.
  if (!first) return (lanewise_size)root >= 4096;
  if (bytes > length) return 0;
  seen[0] = first;
  seen[1] = length - bytes + 1;
  return (lanewise_size)at - first < seen[1];
}
#endif

// Copies the globals that this set has a place for, either way. An input is never overwritten before the call.
static void lanewise_exchange(int inwards, int keeps_inputs) {
  for (int i = 0; i < LANEWISE_GLOBALS; i++) {
    lanewise_word *entry = &LANEWISE_WORD(LANEWISE_FIRST_GLOBAL + LANEWISE_GLOBAL_WORDS * i);
    char *copy = lanewise_arena + entry[0], *global = lanewise_globals[i];
    entry[2] = (lanewise_size)global;
    if (!entry[0] || (keeps_inputs && entry[1])) continue;
    if (inwards) __builtin_memcpy(global, copy, lanewise_sizes[i]);
    else __builtin_memcpy(copy, global, lanewise_sizes[i]);
  }
}

void lanewise_start(void) {
  LANEWISE_WORD(LANEWISE_BASE) = (lanewise_size)lanewise_arena;
  lanewise_word *next = (lanewise_word *)(lanewise_arena + LANEWISE_WORD(LANEWISE_POINTERS));
  for (lanewise_size pointer; *next; next++) {
    __builtin_memcpy(&pointer, lanewise_arena + *next, sizeof pointer);
    pointer += (lanewise_size)lanewise_arena;
    __builtin_memcpy(lanewise_arena + *next, &pointer, sizeof pointer);
  }
  lanewise_exchange(0, 1);
  lanewise_exchange(1, 0);
#ifdef LANEWISE_PROBE
  lanewise_owners = lanewise_aligned((LANEWISE_WORD(LANEWISE_BYTES) / LANEWISE_ALIGNMENT + 1) * sizeof(unsigned));
  for (lanewise_word at = LANEWISE_WORD(LANEWISE_BLOCKS); at < LANEWISE_WORD(LANEWISE_TOP);) {
    lanewise_own(at);
    at += LANEWISE_ROOM(LANEWISE_SIZE_OF(lanewise_arena + at + LANEWISE_ALIGNMENT));
  }
#endif
}

void lanewise_collect(void) { lanewise_exchange(0, 0); }

void lanewise_save(void) {
  lanewise_saved = lanewise_aligned(LANEWISE_WORD(LANEWISE_HEAP));
  __builtin_memcpy(lanewise_saved, lanewise_arena, LANEWISE_WORD(LANEWISE_HEAP));
}

void lanewise_restore(void) {
  __builtin_memcpy(lanewise_arena, lanewise_saved, LANEWISE_WORD(LANEWISE_HEAP));
  lanewise_exchange(1, 0);
}

#ifdef LANEWISE_ALLOCATES
// The program allocates from the arena, so that what it returns can be compared, and holds no garbage.
__attribute__((noinline)) void *lanewise_aligned_alloc(lanewise_size align, lanewise_size bytes) {
  lanewise_word header = LANEWISE_WORD(LANEWISE_TOP), left = LANEWISE_WORD(LANEWISE_BYTES) - header;
  if (bytes > left || LANEWISE_ROOM(bytes) > left) {
    LANEWISE_WORD(LANEWISE_WANTED) = bytes | 1;
    exit(1);
  }
  char *block = lanewise_arena + header + LANEWISE_ALIGNMENT;
  LANEWISE_SIZE_OF(block) = bytes;
  LANEWISE_WORD(LANEWISE_TOP) += LANEWISE_ROOM(bytes);
#ifdef LANEWISE_PROBE
  lanewise_own(header);
#endif
  return block;
}

void *lanewise_malloc(lanewise_size bytes) { return lanewise_aligned_alloc(1, bytes); }

void *lanewise_calloc(lanewise_size count, lanewise_size each) {
  return __builtin_memset(lanewise_malloc(count * each), 0, count * each);
}

void *lanewise_realloc(void *old, lanewise_size bytes) {
  lanewise_size kept = old ? LANEWISE_SIZE_OF(old) : 0;
  if (kept > bytes) kept = bytes;
  void *new = lanewise_malloc(bytes);
  return kept ? __builtin_memcpy(new, old, kept) : new;
}

int lanewise_posix_memalign(void **result, lanewise_size align, lanewise_size bytes) {
  *result = lanewise_malloc(bytes);
  return 0;
}

// Only the latest block is used again.
__attribute__((noinline)) void lanewise_free(void *block) {
  lanewise_size header = (lanewise_size)block - (lanewise_size)lanewise_arena - LANEWISE_ALIGNMENT;
  if (header < LANEWISE_WORD(LANEWISE_HEAP) || header >= LANEWISE_WORD(LANEWISE_TOP)) return;
  if (header + LANEWISE_ROOM(LANEWISE_SIZE_OF(block)) == LANEWISE_WORD(LANEWISE_TOP))
    LANEWISE_WORD(LANEWISE_TOP) = header;
}
#endif
