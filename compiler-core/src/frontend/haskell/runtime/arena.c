// Arenas: the arrays that one loop or function has allocated.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64, SPARES_TRIED = 8 };

struct block {
  struct block *next;
  char *data;
  size_t bytes;
  int holds_arrays, is_kept;
};

struct arena {
  struct block *blocks;
  // Where the last search ended. Arrays tend to be kept in the order in which they are listed.
  struct block *cursor;
  // What the last iteration left dead. The next will likely ask for the same sizes.
  struct block *spares;
};

static void *lanewise_malloc(unsigned long long bytes) {
  void *memory = bytes == (size_t)bytes ? malloc(bytes) : 0;
  if (!memory) {
    fflush(stdout);
    fputs("error: out of memory\n", stderr);
    exit(1);
  }
  return memory;
}

static struct block *take_spare(struct arena *arena, unsigned long long bytes) {
  struct block **link = &arena->spares;
  for (int tried = 0; *link && tried < SPARES_TRIED; tried++, link = &(*link)->next) {
    struct block *block = *link;
    if (block->bytes == bytes) {
      *link = block->next;
      return block;
    }
  }
  return 0;
}

static void *lanewise_allocate(struct arena *arena, long long count, int size, int holds_arrays) {
  unsigned long long bytes = count > 0 ? count * size : 0;
  struct block *block = take_spare(arena, bytes);
  if (!block) {
    block = lanewise_malloc(sizeof *block + ALIGNMENT + bytes);
    block->data = (char *)(block + 1) + (-(size_t)(block + 1) & (ALIGNMENT - 1));
    block->bytes = bytes;
  }
  block->holds_arrays = holds_arrays;
  block->is_kept = 0;
  block->next = arena->blocks;
  arena->blocks = block;
  if (holds_arrays) memset(block->data, 0, bytes);
  return block->data;
}

// The pointer may be into the middle of an array, or to one that the arena does not own.
static void lanewise_keep(struct arena *arena, char *pointer) {
  struct block *first = arena->cursor ? arena->cursor : arena->blocks, *block = first;
  if (!block || !pointer) return;
  while ((size_t)pointer - (size_t)block->data > block->bytes) {
    block = block->next ? block->next : arena->blocks;
    if (block == first) return;
  }
  arena->cursor = block;
  if (block->is_kept) return;
  block->is_kept = 1;
  if (block->holds_arrays)
    for (size_t at = block->bytes / sizeof(char *); at > 0; at--) lanewise_keep(arena, ((char **)block->data)[at - 1]);
}

static void free_spares(struct arena *arena) {
  while (arena->spares) {
    struct block *block = arena->spares;
    arena->spares = block->next;
    free(block);
  }
}

// Gives the end of the list of the blocks that were kept.
static struct block **sweep(struct arena *arena) {
  free_spares(arena);
  arena->cursor = 0;
  struct block **link = &arena->blocks;
  while (*link) {
    struct block *block = *link;
    if (block->is_kept) {
      block->is_kept = 0;
      link = &block->next;
    } else {
      *link = block->next;
      block->next = arena->spares;
      arena->spares = block;
    }
  }
  return link;
}

static void lanewise_sweep(struct arena *arena) { sweep(arena); }

static void lanewise_leave(struct arena *arena, struct arena *outer) {
  struct block **end = sweep(arena);
  free_spares(arena);
  if (arena->blocks) {
    *end = outer->blocks;
    outer->blocks = arena->blocks;
  }
}

// An array for a caller in C, who frees it.
static void *lanewise_copy(const void *elements, long long count, int size) {
  return memcpy(lanewise_malloc(count * size + 1), elements, count * size);
}
