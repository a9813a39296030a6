// The T at an address, whatever its alignment and whatever type was stored there.
#define lw_at(T, address) (((struct __attribute__((packed, may_alias)) { T value; } *)(address))->value)

// The same value, of which the compiler knows nothing.
#define lw_opaque(x) ({ __auto_type lw_hidden = (x); __asm__("" : "+r"(lw_hidden)); lw_hidden; })

// Leaves some fixed value in an array, at no cost. Inactive lanes may read it.
#define lw_any_contents(array) __asm__("" : "=m"(array))

#define lw_bit_cast(To, From, x) (((union { From from; To to; }){x}).to)

#define lw_clz(bits, x) ({ u64 lw_word = (x); lw_word ? __builtin_clzl(lw_word) - (64 - bits) : bits; })

#define lw_ctz(bits, x) ({ u64 lw_word = (x); lw_word ? __builtin_ctzl(lw_word) : bits; })

#define lw_length(v) ((int)(sizeof(v) / sizeof((v)[0])))

#define lw_for_lanes(v) _Pragma("GCC unroll 64") for (int lw_i = 0; lw_i < lw_length(v); lw_i++)

#define lw_splat(T, x) ((__typeof__((T){0}[0]))(x) - (T){0})

#define lw_convert(T, v) __builtin_convertvector(v, T)

#define lw_shuffle(...) __builtin_shufflevector(__VA_ARGS__)

// A vector's bytes, as the element type that a built-in function asks for.
#define lw_as(Element, v) ((Element __attribute__((vector_size(sizeof(v)))))(v))

// In a mask, each lane has all its bits set or none.
#define lw_select(mask, a, b) ({ \
  __auto_type lw_m = (mask); __auto_type lw_a = (a); \
  (__typeof__(lw_a))(((__typeof__(lw_m))lw_a & lw_m) | ((__typeof__(lw_m))(b) & ~lw_m)); })

#define lw_any(mask) ({ \
  __auto_type lw_tested = (mask); u64 lw_words[(sizeof lw_tested + 7) / 8] = {0}, lw_set = 0; \
  __builtin_memcpy(lw_words, &lw_tested, sizeof lw_tested); \
  lw_for_lanes(lw_words) lw_set |= lw_words[lw_i]; \
  lw_set != 0; })

#define lw_all(mask) (!lw_any(~(mask)))

// One bit for each lane.
#define lw_bits(mask) ({ \
  __auto_type lw_tested = (mask); u64 lw_set = 0; \
  lw_for_lanes(lw_tested) lw_set |= (u64)(lw_tested[lw_i] & 1) << lw_i; \
  lw_set; })

#define lw_insert(v, lane, x) ({ __auto_type lw_v = (v); lw_v[lane] = (x); lw_v; })

// Computes each lane from the same lane of v, which the expression calls lw_x.
#define lw_map(v, expression) ({ \
  __auto_type lw_v = (v); \
  lw_for_lanes(lw_v) { __auto_type lw_x = lw_v[lw_i]; lw_v[lw_i] = (expression); } \
  lw_v; })

#define lw_generic(name, x) _Generic(x, f32: __builtin_##name##f, f64: __builtin_##name)

#define lw_sqrt(v) lw_map(v, lw_generic(sqrt, lw_x)(lw_x))

#define lw_floor(v) lw_map(v, lw_generic(floor, lw_x)(lw_x))

#define lw_ceil(v) lw_map(v, lw_generic(ceil, lw_x)(lw_x))

#define lw_trunc(v) lw_map(v, lw_generic(trunc, lw_x)(lw_x))

#define lw_nearbyint(v) lw_map(v, lw_generic(nearbyint, lw_x)(lw_x))

#define lw_fma(a, b, c) ({ \
  __auto_type lw_b = (b); __auto_type lw_c = (c); \
  lw_map(a, lw_generic(fma, lw_x)(lw_x, lw_b[lw_i], lw_c[lw_i])); })

// Lane i gets v[lanes[i]].
#ifdef __clang__
#define lw_permute(v, lanes) ({ \
  __auto_type lw_from = (v); __auto_type lw_lanes = (lanes); __auto_type lw_to = lw_from; \
  lw_for_lanes(lw_to) lw_to[lw_i] = lw_from[lw_lanes[lw_i] & (lw_length(lw_to) - 1)]; \
  lw_to; })
#else
#define lw_permute(v, lanes) __builtin_shuffle(v, lanes)
#endif

// Moves the active lanes to the front.
#define lw_compress(v, mask) ({ \
  __auto_type lw_v = (v); __auto_type lw_m = (mask); int lw_kept = 0; \
  lw_for_lanes(lw_v) lw_v[lw_kept] = lw_v[lw_i], lw_kept -= lw_m[lw_i]; \
  lw_v; })

// Lane i reads at base + scale * index[i].
#define lw_gather(T, base, scale, index) ({ \
  T lw_read = {0}; u64 lw_base = (u64)(base); __auto_type lw_index = (index); \
  lw_for_lanes(lw_read) lw_read[lw_i] = lw_at(__typeof__(lw_read[0]), lw_base + (u64)(scale) * lw_index[lw_i]); \
  lw_read; })

// Inactive lanes read what the first active lane reads. The mask has the type of the index.
// The index may be a comparison, whose type gcc lets no literal have.
#define lw_gather_masked(T, base, scale, index, mask, bits) ({ \
  __auto_type lw_wanted = (index); __auto_type lw_on = (mask); u64 lw_active = bits(lw_on); \
  !lw_active ? (T){0} : lw_gather(T, base, scale, \
    lw_select(lw_on, lw_wanted, (lw_wanted & 0) | lw_wanted[__builtin_ctzl(lw_active)])); })

// Lane i writes at base + scale * index[i], in rising order. Inactive lanes write to a spare variable.
#define lw_scatter(base, scale, index, v, mask) ({ \
  u64 lw_base = (u64)(base), lw_spare; __auto_type lw_index = (index); __auto_type lw_v = (v); __auto_type lw_m = (mask); \
  lw_for_lanes(lw_v) \
    lw_at(__typeof__(lw_v[0]), lw_m[lw_i] ? lw_base + (u64)(scale) * lw_index[lw_i] : (u64)&lw_spare) = lw_v[lw_i]; })

// Inactive lanes touch no memory.
#define lw_load_masked(T, address, mask) ({ \
  T lw_v = {0}; void *lw_p = lw_opaque((void *)(address)); __auto_type lw_m = (mask); \
  if (lw_all(lw_m)) lw_v = lw_at(T, lw_p); \
  else lw_for_lanes(lw_v) if (lw_m[lw_i]) lw_v[lw_i] = lw_at(__typeof__(lw_v[0]), lw_p + lw_i * sizeof lw_v[0]); \
  lw_v; })

// Inactive lanes write to a spare variable, which is faster than a branch for each.
#define lw_store_masked(T, address, v, mask) ({ \
  T lw_v = (v); void *lw_p = lw_opaque((void *)(address)); __auto_type lw_m = (mask); u64 lw_spare; \
  if (lw_all(lw_m)) lw_at(T, lw_p) = lw_v; \
  else lw_for_lanes(lw_v) lw_at(__typeof__(lw_v[0]), lw_m[lw_i] ? lw_p + lw_i * sizeof lw_v[0] : &lw_spare) = lw_v[lw_i]; })
