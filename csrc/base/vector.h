/* Eight doubles at a time, for loops that compilers do not vectorise well by themselves.
 *
 * A file defines DOPT_VARIANT_AVX512, DOPT_VARIANT_AVX2 or neither, includes this header, and
 * marks its functions DOPT_VECTOR_CODE. Every variant rounds alike. */
#ifndef DOPT_BASE_VECTOR_H
#define DOPT_BASE_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/simd.h"

#if defined(DOPT_VARIANT_AVX512)

#include <immintrin.h>
#define DOPT_VECTOR_CODE DOPT_FOR_AVX512
#define OPERATION DOPT_FOR_AVX512 static inline
typedef __m512d vec;
#define LANEWISE(name, instruction, formula) \
    OPERATION vec name(vec a, vec b)         \
    {                                        \
        return _mm512_##instruction(a, b);   \
    }

OPERATION vec vec_load(const double *from)
{
    return _mm512_loadu_pd(from);
}
OPERATION void vec_store(double *to, vec a)
{
    _mm512_storeu_pd(to, a);
}
OPERATION vec vec_all(double number)
{
    return _mm512_set1_pd(number);
}
OPERATION vec vec_floor(vec a)
{
    return _mm512_floor_pd(a);
}
OPERATION vec vec_if_above(vec a, vec b, vec yes, vec no)
{
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_GT_OQ), no, yes);
}
#define LOW_HALF(a) _mm512_castpd512_pd256(a)
#define HIGH_HALF(a) _mm512_extractf64x4_pd(a, 1)

#elif defined(DOPT_VARIANT_AVX2)

#include <immintrin.h>
#define DOPT_VECTOR_CODE DOPT_FOR_AVX2
#define OPERATION DOPT_FOR_AVX2 static inline
typedef struct {
    __m256d low, high;
} vec;
#define LANEWISE(name, instruction, formula)                                                    \
    OPERATION vec name(vec a, vec b)                                                            \
    {                                                                                           \
        return (vec){_mm256_##instruction(a.low, b.low), _mm256_##instruction(a.high, b.high)}; \
    }

OPERATION vec vec_load(const double *from)
{
    return (vec){_mm256_loadu_pd(from), _mm256_loadu_pd(from + 4)};
}
OPERATION void vec_store(double *to, vec a)
{
    _mm256_storeu_pd(to, a.low);
    _mm256_storeu_pd(to + 4, a.high);
}
OPERATION vec vec_all(double number)
{
    return (vec){_mm256_set1_pd(number), _mm256_set1_pd(number)};
}
OPERATION vec vec_floor(vec a)
{
    return (vec){_mm256_floor_pd(a.low), _mm256_floor_pd(a.high)};
}
OPERATION vec vec_if_above(vec a, vec b, vec yes, vec no)
{
    return (vec){_mm256_blendv_pd(no.low, yes.low, _mm256_cmp_pd(a.low, b.low, _CMP_GT_OQ)),
                 _mm256_blendv_pd(no.high, yes.high, _mm256_cmp_pd(a.high, b.high, _CMP_GT_OQ))};
}
#define LOW_HALF(a) (a).low
#define HIGH_HALF(a) (a).high

#else

#define DOPT_VECTOR_CODE
#define OPERATION static inline
typedef struct {
    double lanes[8];
} vec;
#define LANEWISE(name, instruction, formula)              \
    OPERATION vec name(vec left, vec right)               \
    {                                                     \
        for (int i = 0; i < 8; i++) {                     \
            double a = left.lanes[i], b = right.lanes[i]; \
            left.lanes[i] = formula;                      \
        }                                                 \
        return left;                                      \
    }

OPERATION vec vec_load(const double *from)
{
    vec a;
    memcpy(&a, from, sizeof a);
    return a;
}
OPERATION void vec_store(double *to, vec a)
{
    memcpy(to, &a, sizeof a);
}
OPERATION vec vec_all(double n)
{
    return (vec){{n, n, n, n, n, n, n, n}};
}
OPERATION vec vec_floor(vec a)
{
    for (int i = 0; i < 8; i++)
        a.lanes[i] = floor(a.lanes[i]);
    return a;
}
OPERATION vec vec_if_above(vec a, vec b, vec yes, vec no)
{
    for (int i = 0; i < 8; i++)
        no.lanes[i] = a.lanes[i] > b.lanes[i] ? yes.lanes[i] : no.lanes[i];
    return no;
}

#endif

static inline uint64_t bits_of(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}
static inline double from_bits(uint64_t bits)
{
    double number;
    memcpy(&number, &bits, sizeof bits);
    return number;
}

LANEWISE(vec_add, add_pd, a + b)
LANEWISE(vec_sub, sub_pd, a - b)
LANEWISE(vec_mul, mul_pd, a *b)
LANEWISE(vec_div, div_pd, a / b)
LANEWISE(vec_min, min_pd, a < b ? a : b)
LANEWISE(vec_max, max_pd, a > b ? a : b)
LANEWISE(vec_and, and_pd, from_bits(bits_of(a) & bits_of(b)))
LANEWISE(vec_or, or_pd, from_bits(bits_of(a) | bits_of(b)))

/* Combine the lanes: i with i + 4, then with i + 2, then with i + 1. */
#ifdef LOW_HALF
#define ACROSS(name, instruction, lanewise)                                                  \
    OPERATION double name(vec a)                                                             \
    {                                                                                        \
        __m256d four = _mm256_##instruction(LOW_HALF(a), HIGH_HALF(a));                      \
        __m128d two =                                                                        \
            _mm_##instruction(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1)); \
        return _mm_cvtsd_f64(_mm_##instruction(two, _mm_unpackhi_pd(two, two)));             \
    }
#else
#define ACROSS(name, instruction, formula)                        \
    OPERATION double name(vec all)                                \
    {                                                             \
        for (int step = 4; step; step /= 2)                       \
            for (int i = 0; i < step; i++) {                      \
                double a = all.lanes[i], b = all.lanes[i + step]; \
                all.lanes[i] = formula;                           \
            }                                                     \
        return all.lanes[0];                                      \
    }
#endif

ACROSS(vec_total, add_pd, a + b)
ACROSS(vec_least, min_pd, a < b ? a : b)
ACROSS(vec_greatest, max_pd, a > b ? a : b)

/* a + b * c, rounded twice. */
OPERATION vec vec_add_product(vec a, vec b, vec c)
{
    return vec_add(a, vec_mul(b, c));
}

#undef OPERATION
#undef LANEWISE
#undef ACROSS
#undef LOW_HALF
#undef HIGH_HALF

#endif
