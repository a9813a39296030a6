#include <stdbool.h>

// Every product is rounded by itself, as in the source.
// The C library is declared below in this file's own types, and not by its headers.
// The other warnings are guesses about paths that no lane takes, or about tests that inlining has decided.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#pragma clang diagnostic ignored "-Wincompatible-library-redeclaration"
#pragma clang diagnostic ignored "-Wbuiltin-requires-header"
#else
#pragma GCC optimize("fp-contract=off")
#pragma GCC diagnostic ignored "-Wbuiltin-declaration-mismatch"
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#pragma GCC diagnostic ignored "-Waggressive-loop-optimizations"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wpacked-not-aligned"
// gcc overlooks the cast in `(u8)~x`, and holds that it cannot be zero.
#pragma GCC diagnostic ignored "-Wsign-compare"
#endif
#pragma GCC diagnostic ignored "-Warray-bounds"
#pragma GCC diagnostic ignored "-Wtype-limits"
#pragma GCC diagnostic ignored "-Wtautological-compare"

typedef signed char i8;
typedef unsigned char u8;
typedef short i16;
typedef unsigned short u16;
typedef int i32;
typedef unsigned u32;
typedef long i64;
typedef unsigned long u64;
typedef float f32;
typedef double f64;
_Static_assert(sizeof(i64) == 8 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "needs a little-endian 64-bit target");
