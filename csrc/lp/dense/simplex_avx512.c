#include "base/simd.h"

#ifdef DOPT_HAS_VARIANTS
#define DOPT_VARIANT_AVX512
#define DOPT_SIMPLEX_KERNELS dopt_simplex_avx512
#include "lp/dense/simplex_kernels.h"
#endif
