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

#if defined(__clang__)
/* clang would unroll the loop and leave much of it scalar, so there a `score` is a
   vector: of a cache line, or else of 16 bytes. Comparing two gives -1 for true. */
#define BY_VECTORS(type, bytes, body)                                                  \
    {                                                                                  \
        enum { count = bytes / sizeof(type) };                                         \
        typedef type score __attribute__((ext_vector_type(count), aligned(1)));        \
        score lane = 0, sum = 0;                                                       \
        type truths = 0;                                                               \
        for (int k = 0; k < count; k++)                                                \
            lane[k] = (type)k;                                                         \
        for (size_t i = 0; i < size / bytes; i++, lane += (type)count) {               \
            body;                                                                      \
        }                                                                              \
        for (int k = 0; k < count; k++)                                                \
            truths += sum[k];                                                          \
        total = (int)-truths;                                                          \
    }
#define LOOP(type, body)                                                               \
    { if (size == LINE) BY_VECTORS(type, LINE, body) else BY_VECTORS(type, 16, body) }
#else
#define LOOP(type, body)                                        \
    {                                                           \
        typedef type score;                                     \
        score lane = 0, sum = 0;                                \
        KEEP_LOOP                                               \
        for (size_t i = 0; i < size / sizeof(score); i++) {     \
            body;                                               \
            lane++;                                             \
        }                                                       \
        total = (int)sum;                                       \
    }
#endif

#define EACH_LANE(body)                         \
    int total;                                  \
    if (width == 2) LOOP(int16_t, body)         \
    else if (width == 4) LOOP(int32_t, body)    \
    else LOOP(int64_t, body)                    \
    (void)total

#define AT(line) (((score *)(line))[i])

FOLDED int count_reached(const uint32_t *levels, uint32_t key)
{
    int count = 0;
    KEEP_LOOP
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
    EACH_LANE(sum += (score)(AT(first) + AT(second)) >= (score)need);
    return total;
}
