#pragma once
int isalnum(int);
int isalpha(int);
int isblank(int);
int iscntrl(int);
int isdigit(int);
int isgraph(int);
int islower(int);
int isprint(int);
int ispunct(int);
int isspace(int);
int isupper(int);
int isxdigit(int);
int tolower(int);
int toupper(int);

// Inline, for the "C" locale and UTF-8, so that a loop which calls them can be vectorized.
static inline int __between(int c, int low, int high) { return (unsigned)c - low <= (unsigned)high - low; }
static inline int __is_alpha(int c) { return __between(c | 32, 'a', 'z'); }
static inline int __is_alnum(int c) { return __is_alpha(c) | __between(c, '0', '9'); }
static inline int __is_blank(int c) { return (c == ' ') | (c == '\t'); }
static inline int __is_cntrl(int c) { return __between(c, 0, 31) | (c == 127); }
static inline int __is_punct(int c) { return __between(c, '!', '~') & !__is_alnum(c); }
static inline int __is_space(int c) { return (c == ' ') | __between(c, '\t', '\r'); }
static inline int __is_xdigit(int c) { return __between(c, '0', '9') | __between(c | 32, 'a', 'f'); }
static inline int __to_lower(int c) { return c + 32 * __between(c, 'A', 'Z'); }
static inline int __to_upper(int c) { return c - 32 * __between(c, 'a', 'z'); }
#define isalnum(c) __is_alnum(c)
#define isalpha(c) __is_alpha(c)
#define isblank(c) __is_blank(c)
#define iscntrl(c) __is_cntrl(c)
#define isdigit(c) __between(c, '0', '9')
#define isgraph(c) __between(c, '!', '~')
#define islower(c) __between(c, 'a', 'z')
#define isprint(c) __between(c, ' ', '~')
#define ispunct(c) __is_punct(c)
#define isspace(c) __is_space(c)
#define isupper(c) __between(c, 'A', 'Z')
#define isxdigit(c) __is_xdigit(c)
#define tolower(c) __to_lower(c)
#define toupper(c) __to_upper(c)
