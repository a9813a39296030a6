#pragma once
#include <stddef.h>
typedef long ssize_t;
typedef long off_t;
typedef int pid_t;
typedef long suseconds_t;
typedef long clock_t;
typedef int clockid_t;
typedef long time_t;
