// It has no guard, since each inclusion follows NDEBUG anew.
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
void __assert_fail(const char *, const char *, unsigned, const char *);
#define assert(...) (__builtin_expect(!(__VA_ARGS__), 0) ? __assert_fail(#__VA_ARGS__, __FILE__, __LINE__, __func__) : (void)0)
#endif
