/* Operations on a line of scores, with one lane per grey level.

   `width` and `size`, the bytes of a score and of the line, are constants at every call,
   so each function folds to one loop of fixed length: a vector instruction or a few. */

#include "vectors.h"

#define MAX_LANES 32

/* GCC would interleave a loop with the caller's, and then fail to vectorise it. */
#if defined(__GNUC__) && !defined(__clang__)
#define APART __asm__ volatile("")
#else
#define APART
#endif

#define LOOP(type, body)                                                               \
    {                                                                                  \
        typedef type score;                                                            \
        score lane = 0;                                                                \
        TALLY sum = 0;                                                                 \
        WHOLE_LOOP                                                                     \
        for (size_t i = 0; i < size / sizeof(score); i++) {                            \
            body;                                                                      \
            lane++;                                                                    \
        }                                                                              \
        total = (int)sum;                                                              \
    }

#define BY_WIDTH(DO, body)                                                             \
    int total;                                                                         \
    if (width == 2) DO(int16_t, body)                                                  \
    else if (width == 4) DO(int32_t, body)                                             \
    else DO(int64_t, body)                                                             \
    (void)total

#if defined(__clang__)
/* clang would unroll these loops and leave much of them scalar. So sums stay loops, and
   elsewhere a `score` is a vector: of a cache line, or else of 16 bytes. */
#define WHOLE_LOOP _Pragma("clang loop unroll(disable) vectorize(enable)")
#define TALLY int /* it sees no sum in 16 bits */
#define VECTORS_OF(bytes, type, body)                                                  \
    {                                                                                  \
        enum { count = bytes / sizeof(type) };                                         \
        typedef type score __attribute__((ext_vector_type(count), aligned(1)));        \
        score lane = 0;                                                                \
        _Pragma("unroll") for (int k = 0; k < count; k++)                              \
            lane[k] = (type)k;                                                         \
        for (size_t i = 0; i < size / bytes; i++, lane += (type)count) {               \
            body;                                                                      \
        }                                                                              \
    }
#define VECTORS(type, body)                                                            \
    { if (size == LINE) VECTORS_OF(LINE, type, body) else VECTORS_OF(16, type, body) }
#define EACH_LANE(body) BY_WIDTH(VECTORS, body)
#else
#define WHOLE_LOOP KEEP_LOOP
#define TALLY score
#define EACH_LANE(body) BY_WIDTH(LOOP, body)
#endif

#define AT(line) (((score *)(line))[i])

FOLDED int count_reached(const uint32_t *levels, uint32_t key)
{
    int count = 0;
    WHOLE_LOOP
    for (int i = 0; i < MAX_LANES; i++)
        count += key >= levels[i];
    return count;
}

FOLDED void lanes_fill(void *line, int64_t value, size_t width, size_t size)
{
    EACH_LANE(AT(line) = (score)value);
}

FOLDED void lanes_max(void *__restrict line, const void *__restrict other,
                            size_t width, size_t size)
{
    EACH_LANE(AT(line) = HIGHER(AT(other), AT(line)));
    APART;
}

/* Add `gain` in the first `on` lanes, and take `loss` in the others. */
FOLDED void lanes_step(void *__restrict out, const void *__restrict tail, int on,
                             int64_t gain, int64_t loss, size_t width, size_t size)
{
    EACH_LANE(score weight = lane < (score)on ? (score)gain : (score)-loss;
              AT(out) = (score)(AT(tail) + weight));
}

/* Add `weight` to the best of three lines, or to 0. */
FOLDED void lanes_extend(void *__restrict out, const void *a, const void *b,
                               const void *c, const void *weight, size_t width, size_t size)
{
    EACH_LANE(score best = HIGHER(AT(a), 0); best = HIGHER(AT(b), best);
              best = HIGHER(AT(c), best); AT(out) = (score)(best + AT(weight)));
}

/* Count the lanes where two scores add up to `need`. */
FOLDED int lanes_reach(const void *first, const void *second, int64_t need,
                             size_t width, size_t size)
{
    BY_WIDTH(LOOP, sum += (score)(AT(first) + AT(second)) >= (score)need);
    return total;
}
