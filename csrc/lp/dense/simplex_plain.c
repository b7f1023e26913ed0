#define DOPT_SIMPLEX_CODE dopt_simplex_plain
#include "lp/dense/simplex_code.h"
