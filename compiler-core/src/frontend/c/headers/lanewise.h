#pragma once
#include <stdbool.h>
// Built in: any, all, none, ballot, popcount, lane_index, lane_count, extract, shuffle
// Built in: block, scalar, uniform, varying, current_mask, lengthof, preferred_lengthof, get, set, bitscan, whole_reg_shr
#pragma lanewise builtins
