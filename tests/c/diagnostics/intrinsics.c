#include <immintrin.h>
__m256 v;
