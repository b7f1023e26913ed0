#define DOPT_SIMPLEX_KERNELS dopt_simplex_plain
#include "lp/dense/simplex_kernels.h"
