#define LIMIT 1
#define LIMIT 2
#define BAD(x) #y
#if LIMIT +
#endif
#else
#inclde <math.h>
#error this build is not configured
#ifdef LIMIT
#define PAIR(a, b) a + b
int x = PAIR(1);
