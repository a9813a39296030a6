#pragma once
#include <stdbool.h>
// Built in: any, all, none, ballot, popcount, lane_index, lane_count, extract, shuffle
#pragma lanewise builtins
