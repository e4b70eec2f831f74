/* One counting pass of `counting.count`, a vector of pixels at a time:

       length[i] = inside[i] ? min(cap, the best neighbour's length + its cost) : 0

   Forward (sign 1) it writes `behind`. Backward it writes `ahead`, and keeps in
   `inside` the pixels whose two lengths reach `cap + least` together. `far` holds the
   distances of the steps, none below a vector; `chain` is the cost of a further step of
   1, or 0. Lengths stay 16 steps below 2**15.

   The step of 1 is serial. But each pixel maps the length before it to
   max(own, length + gain), where the gain is `chain` inside the set and saturates
   downwards outside. Such maps compose, so a prefix scan does the work in a few rounds.
   No compiler finds that, so each processor has its own few words for it. */

#include "vectors.h"

typedef struct {
    uint8_t *inside;
    uint16_t *behind, *ahead;
    const ptrdiff_t *far, *costs;
    ptrdiff_t steps;
    uint16_t chain, least, cap;
} count_t;

#define COMPOSE(SHIFT)                                                                 \
    own = longer(own, add(SHIFT(own), gain));                                          \
    gain = add(gain, SHIFT(gain));
#define BY_1(v) BY(v, 1)
#define BY_2(v) BY(v, 2)
#define BY_4(v) BY(v, 4)

#if defined(__AVX2__)
#include <immintrin.h>

#define COUNT_LANES 16
typedef __m256i lengths_t;
#define fetch(from) _mm256_loadu_si256((const __m256i *)(from))
#define put(to, v) _mm256_storeu_si256((__m256i *)(to), v)
#define fetch_bytes(from) _mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)(from)))
#define put_truth(to, v)                                                               \
    _mm_storeu_si128((__m128i *)(to),                                                  \
                     _mm_abs_epi8(_mm_packs_epi16(_mm256_castsi256_si128(v),           \
                                                  _mm256_extracti128_si256(v, 1))))
#define every _mm256_set1_epi16
#define add _mm256_adds_epi16
#define longer _mm256_max_epi16
#define shorter _mm256_min_epi16
#define exceeds _mm256_cmpgt_epi16
#define times _mm256_sign_epi16 /* by 0 or 1 */
#define outside(v) _mm256_slli_epi16(add(v, every(-1)), 15) /* -2**15 for 0, else 0 */
#define BY(v, n) (sign > 0 ? _mm256_slli_si256(v, 2 * n) : _mm256_srli_si256(v, 2 * n))
/* Shifts stay within each half, so one more round takes one half's end to the other. */
#define ENDS(v) _mm256_shuffle_epi8(v, every(sign > 0 ? 0x0f0e : 0x0100))
#define HALVES(v, up, down)                                                            \
    (sign > 0 ? _mm256_permute2x128_si256(v, v, up) : _mm256_permute2x128_si256(v, v, down))
#define ACROSS(v) ENDS(HALVES(v, 0x08, 0x81))
#define SCAN COMPOSE(BY_1) COMPOSE(BY_2) COMPOSE(BY_4) COMPOSE(ACROSS)
#define LAST(v) ENDS(HALVES(v, 0x11, 0x00))

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>

#define COUNT_LANES 8
typedef int16x8_t lengths_t;
#define fetch(from) vreinterpretq_s16_u16(vld1q_u16(from))
#define put(to, v) vst1q_u16(to, vreinterpretq_u16_s16(v))
#define fetch_bytes(from) vreinterpretq_s16_u16(vmovl_u8(vld1_u8(from)))
#define put_truth(to, v) vst1_u8(to, vreinterpret_u8_s8(vneg_s8(vmovn_s16(v))))
#define every vdupq_n_s16
#define add vqaddq_s16
#define longer vmaxq_s16
#define shorter vminq_s16
#define exceeds(a, b) vreinterpretq_s16_u16(vcgtq_s16(a, b))
#define times vmulq_s16
#define outside(v) vshlq_n_s16(add(v, every(-1)), 15)
#define BY(v, n) (sign > 0 ? vextq_s16(every(0), v, 8 - n) : vextq_s16(v, every(0), n))
#define SCAN COMPOSE(BY_1) COMPOSE(BY_2) COMPOSE(BY_4)
#define LAST(v) (sign > 0 ? vdupq_laneq_s16(v, 7) : vdupq_laneq_s16(v, 0))
#endif

#ifdef COUNT_LANES
#define HAS_COUNT_PASS 1

FOLDED void count_loop(const count_t *given, ptrdiff_t start, ptrdiff_t size,
                       const int sign, const int chained)
{
    const count_t c = *given;
    uint16_t *out = sign > 0 ? c.behind : c.ahead;
    const lengths_t cap = every((int16_t)c.cap), chain = every((int16_t)c.chain);
    const lengths_t short_of = every((int16_t)(c.cap + c.least - 1));
    const lengths_t least = every((int16_t)c.least);
    const uint16_t *sources[3];
    lengths_t costs[3];
    UNROLL
    for (int j = 0; j < 3; j++) {
        sources[j] = out - sign * c.far[LOWER(j, c.steps - 1)];
        costs[j] = every((int16_t)c.costs[LOWER(j, c.steps - 1)]);
    }
    lengths_t before = every((int16_t)out[sign > 0 ? start - 1 : start + size]);
    ptrdiff_t at = sign > 0 ? start : start + size - COUNT_LANES;
    for (; size > 0; size -= COUNT_LANES, at += sign * COUNT_LANES) {
        const lengths_t inside = fetch_bytes(c.inside + at);
        lengths_t own = longer(add(fetch(sources[0] + at), costs[0]),
                               add(fetch(sources[1] + at), costs[1]));
        if (!chained || c.steps > 2)
            own = longer(own, add(fetch(sources[2] + at), costs[2]));
        for (ptrdiff_t j = 3; j < c.steps; j++)
            own = longer(own, add(fetch(out + at - sign * c.far[j]),
                                  every((int16_t)c.costs[j])));
        own = times(chained ? longer(own, least) : own, inside);
        if (chained) {
            lengths_t gain = add(times(chain, inside), outside(inside));
            SCAN
            own = longer(own, add(before, gain));
        }
        /* Uncapped, `before` could grow until a gap no longer cancels it. */
        own = shorter(own, cap);
        if (chained)
            before = LAST(own);
        prefetch(c.behind + at, 2 * sign * AHEAD);
        if (sign < 0) {
            const lengths_t kept = exceeds(add(fetch(c.behind + at), own), short_of);
            put_truth(c.inside + at, kept);
        }
        put(out + at, own);
    }
}

static void count_pass(const count_t *c, ptrdiff_t start, ptrdiff_t size, int sign)
{
    if (sign > 0 && c->chain) count_loop(c, start, size, 1, 1);
    else if (sign > 0) count_loop(c, start, size, 1, 0);
    else if (c->chain) count_loop(c, start, size, -1, 1);
    else count_loop(c, start, size, -1, 0);
}

#else
#define COUNT_LANES 1
#define HAS_COUNT_PASS 0
#define count_pass(c, start, size, sign) ((void)0)
#endif
