/* A vector of unsigned keys, for loops that must keep values in registers from one
   iteration to the next, which compilers do not do for arrays.

   `size` is the bytes of a key. It is a constant at every call, so the choice folds. */

#ifndef REGISTERS_H
#define REGISTERS_H

#include <string.h>

#include "vectors.h"

#if defined(__AVX2__)
#include <immintrin.h>

#if defined(__AVX512BW__)
typedef __m512i vector_t;
#define CALL(name) _mm512_##name
#define CALL_WHOLE(name) _mm512_##name##_si512
#define lower_64 _mm512_min_epu64
#define higher_64 _mm512_max_epu64
#define overlap(a, b) (_mm512_test_epi64_mask(a, b) != 0)
#else
typedef __m256i vector_t;
#define CALL(name) _mm256_##name
#define CALL_WHOLE(name) _mm256_##name##_si256
#define overlap(a, b) (!_mm256_testz_si256(a, b))

/* AVX2 compares 64 bits only with a sign. */
FOLDED vector_t exceeds_64(vector_t a, vector_t b)
{
    const vector_t sign = _mm256_set1_epi64x(INT64_MIN);
    return _mm256_cmpgt_epi64(_mm256_xor_si256(a, sign), _mm256_xor_si256(b, sign));
}
#define lower_64(a, b) _mm256_blendv_epi8(a, b, exceeds_64(a, b))
#define higher_64(a, b) _mm256_blendv_epi8(b, a, exceeds_64(a, b))
#endif

#define DEFINE_EXTREME(name, operation, CHOOSE)                                        \
    FOLDED vector_t name(vector_t a, vector_t b, int size)                             \
    {                                                                                  \
        return size == 1   ? CALL(operation##_epu8)(a, b)                              \
               : size == 2 ? CALL(operation##_epu16)(a, b)                             \
               : size == 4 ? CALL(operation##_epu32)(a, b)                             \
                           : name##_64(a, b);                                          \
    }

#define load(from) CALL_WHOLE(loadu)((const vector_t *)(from))
#define store(to, value) CALL_WHOLE(storeu)((vector_t *)(to), value)
#define either CALL_WHOLE(or)
#define both CALL_WHOLE(and)
#define unequal CALL_WHOLE(xor)
#define zero CALL_WHOLE(setzero)

#else
/* Plain C, in 16 bytes: what every CPU with vectors has. */

#if defined(__GNUC__)
typedef uint64_t vector_t __attribute__((vector_size(16)));
#else
typedef struct {
    uint64_t halves[2];
} vector_t;
#endif

/* A loop over lanes becomes one SSE2 or NEON instruction, but in GCC only if they are
   an array, and in clang only if they are a vector. */
#if defined(__clang__) && defined(__GNUC__)
#define LANES(T, name) T name __attribute__((vector_size(sizeof(vector_t))))
#else
#define LANES(T, name) T name[sizeof(vector_t) / sizeof(T)]
#endif

#define EACH_KEY(T, CHOOSE)                                                            \
    {                                                                                  \
        LANES(T, x);                                                                   \
        LANES(T, y);                                                                   \
        memcpy(&x, &a, sizeof a);                                                      \
        memcpy(&y, &b, sizeof a);                                                      \
        KEEP_LOOP                                                                      \
        for (size_t i = 0; i < sizeof a / sizeof(T); i++)                              \
            x[i] = CHOOSE(x[i], y[i]);                                                 \
        memcpy(&a, &x, sizeof a);                                                      \
        return a;                                                                      \
    }

#define DEFINE_EXTREME(name, operation, CHOOSE)                                        \
    FOLDED vector_t name(vector_t a, vector_t b, int size)                             \
    {                                                                                  \
        if (size == 1) EACH_KEY(uint8_t, CHOOSE)                                       \
        if (size == 2) EACH_KEY(uint16_t, CHOOSE)                                      \
        if (size == 4) EACH_KEY(uint32_t, CHOOSE)                                      \
        EACH_KEY(uint64_t, CHOOSE)                                                     \
    }

#define EITHER(a, b) ((a) | (b))
#define BOTH(a, b) ((a) & (b))
#define UNEQUAL(a, b) ((a) ^ (b))
FOLDED vector_t either(vector_t a, vector_t b) EACH_KEY(uint64_t, EITHER)
FOLDED vector_t both(vector_t a, vector_t b) EACH_KEY(uint64_t, BOTH)

FOLDED vector_t unequal(vector_t a, vector_t b) EACH_KEY(uint64_t, UNEQUAL)

/* Whether two vectors have a bit in common. */
FOLDED int overlap(vector_t a, vector_t b)
{
    uint64_t halves[2];
    a = both(a, b);
    memcpy(halves, &a, sizeof a);
    return (halves[0] | halves[1]) != 0;
}

FOLDED vector_t zero(void) { return (vector_t){0}; }

FOLDED vector_t load(const void *from)
{
    vector_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

FOLDED void store(void *to, vector_t value) { memcpy(to, &value, sizeof value); }
#endif

DEFINE_EXTREME(lower, min, LOWER)
DEFINE_EXTREME(higher, max, HIGHER)

#define VECTOR ((ptrdiff_t)sizeof(vector_t))

#endif
