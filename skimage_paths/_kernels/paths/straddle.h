/* The vector that starts a few bytes into one and ends in the next. Shuffling two
   registers is cheaper than loading from an address that straddles two cache lines. */

#include "registers.h"

/* The instructions need `n`, from 1 to 16, as a literal. STRADDLE starts `n` bytes into
   `a`, and BACK starts `n` bytes before `b`. */
#if defined(__AVX512BW__)
#define STRADDLE(a, b, n) _mm512_alignr_epi8(_mm512_alignr_epi32(b, a, 4), a, n)
#define BACK(a, b, n) _mm512_alignr_epi8(b, _mm512_alignr_epi32(b, a, 12), 16 - n)
#elif defined(__AVX2__)
#define STRADDLE(a, b, n) _mm256_alignr_epi8(_mm256_permute2x128_si256(a, b, 0x21), a, n)
#define BACK(a, b, n) _mm256_alignr_epi8(b, _mm256_permute2x128_si256(a, b, 0x21), 16 - n)
#elif defined(__GNUC__) && defined(__SSE2__)
#include <emmintrin.h>
#define STRADDLE(a, b, n)                                                              \
    (vector_t) _mm_or_si128(_mm_srli_si128((__m128i)a, n),                             \
                            _mm_slli_si128((__m128i)b, 16 - (n)))
#elif defined(__GNUC__) && defined(__aarch64__)
#include <arm_neon.h>
#define STRADDLE(a, b, n)                                                              \
    ((n) == 16 ? b : (vector_t)vextq_u8((uint8x16_t)a, (uint8x16_t)b, (n) % 16))
#else
FOLDED vector_t STRADDLE(vector_t a, vector_t b, int n)
{
    const vector_t pair[2] = {a, b};
    return load((const char *)pair + n);
}
#endif

#ifndef BACK
#define BACK(a, b, n) STRADDLE(a, b, 16 - n)
#endif

#define DEFINE_STRADDLE(name, SHIFT)                                                   \
    FOLDED vector_t name(vector_t a, vector_t b, const int bytes)                      \
    {                                                                                  \
        return bytes == 1   ? SHIFT(a, b, 1)                                           \
               : bytes == 2 ? SHIFT(a, b, 2)                                           \
               : bytes == 4 ? SHIFT(a, b, 4)                                           \
               : bytes == 8 ? SHIFT(a, b, 8)                                           \
                            : SHIFT(a, b, 16);                                         \
    }

DEFINE_STRADDLE(straddle, STRADDLE)
DEFINE_STRADDLE(straddle_back, BACK)
