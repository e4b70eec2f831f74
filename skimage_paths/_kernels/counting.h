/* One counting pass of `counting.count` with AVX2, 16 pixels at a time:

       length[i] = inside[i] ? min(cap, 1 + the best neighbour's length) : 0

   Forward (sign 1) it writes `behind`. Backward it writes `ahead`, and keeps in
   `inside` the pixels whose two lengths exceed `cap` together. `far` holds the
   distances of the steps, none below 16; `chained` adds a step of 1.
   `cap` is below 2**15 - 16. */

#include "vectors.h"

#define COUNT_LANES 16

typedef struct {
    uint8_t *inside;
    uint16_t *behind, *ahead;
    const ptrdiff_t *far;
    ptrdiff_t steps;
    uint16_t cap;
} count_t;

#ifdef __AVX2__
#include <immintrin.h>

#define HAS_COUNT_PASS 1

#define LOAD(from) _mm256_loadu_si256((const __m256i *)(from))

/* The step of 1 is serial. But each pixel maps the length before it to
   max(own, length + gain), where the gain is 1 inside the set and saturates downwards
   outside. Such maps compose, so a prefix scan does the work in log2(16) rounds. */
#define COMPOSE(SHIFT)                                                                 \
    own = _mm256_max_epi16(own, _mm256_adds_epi16(SHIFT(own), gain));                  \
    gain = _mm256_adds_epi16(gain, SHIFT(gain));
#define BY(v, n) (sign > 0 ? _mm256_slli_si256(v, 2 * n) : _mm256_srli_si256(v, 2 * n))
#define BY_1(v) BY(v, 1)
#define BY_2(v) BY(v, 2)
#define BY_4(v) BY(v, 4)
/* Those shifts stay within each half; this hands one half's last lane to the other. */
#define ACROSS(v)                                                                      \
    _mm256_shuffle_epi8(sign > 0 ? _mm256_permute2x128_si256(v, v, 0x08)               \
                                 : _mm256_permute2x128_si256(v, v, 0x81), last)

FOLDED void count_loop(const count_t *given, ptrdiff_t start, ptrdiff_t size,
                       const int sign, const int chained)
{
    const count_t c = *given;
    uint16_t *out = sign > 0 ? c.behind : c.ahead;
    const uint16_t *first = out - sign * c.far[0];
    const uint16_t *second = out - sign * c.far[LOWER(1, c.steps - 1)];
    const uint16_t *third = out - sign * c.far[LOWER(2, c.steps - 1)];
    const __m256i cap = _mm256_set1_epi16((int16_t)c.cap);
    const __m256i zero = _mm256_setzero_si256();
    const __m256i last = _mm256_set1_epi16(sign > 0 ? 0x0f0e : 0x0100);
    const uint16_t entering = out[sign > 0 ? start - 1 : start + size];
    __m256i before = _mm256_set1_epi16((int16_t)entering);
    ptrdiff_t at = sign > 0 ? start : start + size - COUNT_LANES;
    for (; size > 0; size -= COUNT_LANES, at += sign * COUNT_LANES) {
        __m128i *inside = (__m128i *)(c.inside + at);
        __m256i gain = _mm256_cvtepu8_epi16(_mm_loadu_si128(inside));
        __m256i own = _mm256_max_epi16(LOAD(first + at), LOAD(second + at));
        if (!chained || c.steps > 2)
            own = _mm256_max_epi16(own, LOAD(third + at));
        for (ptrdiff_t j = 3; j < c.steps; j++)
            own = _mm256_max_epi16(own, LOAD(out + at - sign * c.far[j]));
        own = _mm256_sign_epi16(_mm256_add_epi16(own, gain), gain);
        if (chained) {
            const __m256i outside = _mm256_cmpeq_epi16(gain, zero);
            gain = _mm256_or_si256(gain, _mm256_slli_epi16(outside, 15));
            COMPOSE(BY_1) COMPOSE(BY_2) COMPOSE(BY_4) COMPOSE(ACROSS)
            own = _mm256_max_epi16(own, _mm256_adds_epi16(before, gain));
        }
        /* Uncapped, `before` could grow until a gap no longer cancels it. */
        own = _mm256_min_epi16(own, cap);
        if (chained) {
            before = _mm256_shuffle_epi8(own, last);
            before = sign > 0 ? _mm256_permute2x128_si256(before, before, 0x11)
                              : _mm256_permute2x128_si256(before, before, 0x00);
        }
        prefetch(c.behind + at, 2 * sign * AHEAD);
        if (sign < 0) {
            const __m256i kept =
                _mm256_cmpgt_epi16(LOAD(c.behind + at), _mm256_sub_epi16(cap, own));
            const __m128i bytes = _mm_packs_epi16(_mm256_castsi256_si128(kept),
                                                  _mm256_extracti128_si256(kept, 1));
            _mm_storeu_si128(inside, _mm_abs_epi8(bytes));
        }
        _mm256_storeu_si256((__m256i *)(out + at), own);
    }
}

static void count_pass(const count_t *c, ptrdiff_t start, ptrdiff_t size, int sign,
                       int chained)
{
    if (sign > 0 && chained) count_loop(c, start, size, 1, 1);
    else if (sign > 0) count_loop(c, start, size, 1, 0);
    else if (chained) count_loop(c, start, size, -1, 1);
    else count_loop(c, start, size, -1, 0);
}

#else
#define HAS_COUNT_PASS 0
#define count_pass(c, start, size, sign, chained) ((void)0)
#endif
