// POLYn(x, c0, c1, ...) is c0 + c1 x + ..., with n coefficients.
//
// The first terms, which decide the rounding error, follow Horner's rule. The later ones are taken in pairs, which
// halves the chain of dependent operations.
#define PAIRS2(x, a, b) MLA(b, x, a)
#define PAIRS3(x, a, b, c) MLA(c, x * x, MLA(b, x, a))
#define PAIRS4(x, a, b, ...) MLA(PAIRS2(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS5(x, a, b, ...) MLA(PAIRS3(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS6(x, a, b, ...) MLA(PAIRS4(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS7(x, a, b, ...) MLA(PAIRS5(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS8(x, a, b, ...) MLA(PAIRS6(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS9(x, a, b, ...) MLA(PAIRS7(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS10(x, a, b, ...) MLA(PAIRS8(x, __VA_ARGS__), x * x, MLA(b, x, a))
#define PAIRS11(x, a, b, ...) MLA(PAIRS9(x, __VA_ARGS__), x * x, MLA(b, x, a))

#define POLY3(x, a, b, c) MLA(MLA(c, x, b), x, a)
#define POLY4(x, a, b, ...) POLY3(x, a, b, PAIRS2(x, __VA_ARGS__))
#define POLY5(x, a, ...) MLA(POLY4(x, __VA_ARGS__), x, a)
#define POLY6(x, a, b, ...) POLY3(x, a, b, PAIRS4(x, __VA_ARGS__))
#define POLY7(x, a, b, ...) POLY3(x, a, b, PAIRS5(x, __VA_ARGS__))
#define POLY8(x, a, b, ...) POLY3(x, a, b, PAIRS6(x, __VA_ARGS__))
#define POLY9(x, a, b, ...) POLY3(x, a, b, PAIRS7(x, __VA_ARGS__))
#define POLY10(x, a, b, ...) POLY3(x, a, b, PAIRS8(x, __VA_ARGS__))
#define POLY11(x, a, b, ...) POLY3(x, a, b, PAIRS9(x, __VA_ARGS__))
#define POLY12(x, a, b, ...) POLY3(x, a, b, PAIRS10(x, __VA_ARGS__))
#define POLY13(x, a, b, ...) POLY3(x, a, b, PAIRS11(x, __VA_ARGS__))
