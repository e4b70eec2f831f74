/* The inner loop of the sweep:

       out[i] = max(also[i], min(gate[i], max(sources[0][i], sources[1][i], ...)))
       result[i] = max(result[i], min(partner[i], out[i]))

   `also`, `result` and `partner` may be NULL, which leaves their part out; with no
   sources the minimum is the gate. `bytes` is a multiple of a cache line. `out` may be
   `also`, but overlaps nothing else.

   The steps of a cone come in runs along the last axis. With a `span` above 1, each
   source stands for that many keys in a row, and is read up to a vector further. A span
   of 3 takes up to three sources; a span of 2 takes three and then one single key. */

#include "straddle.h"

#define MAX_SOURCES 9

typedef struct {
    char *out, *result;
    const char *gate, *also, *partner, *sources[MAX_SOURCES];
    int count, span;
} operands_t;

typedef void (*minmax_t)(const operands_t *operands, ptrdiff_t bytes);

FOLDED vector_t highest(const char *const *sources, ptrdiff_t i, const int count,
                        const int size)
{
    vector_t best = load(sources[0] + i);
    UNROLL
    for (int j = 1; j < count; j++)
        best = higher(best, load(sources[j] + i), size);
    return best;
}

FOLDED void minmax_loop(const operands_t *given, ptrdiff_t bytes, const int size,
                        const int count, const int span, const int also,
                        const int result, const int partner)
{
    const operands_t op = *given;
    const char *sources[MAX_SOURCES] = {op.gate};
    /* Reading the last source again does no harm. */
    UNROLL
    for (int j = 0; j < count + (span == 2); j++)
        sources[j] = given->sources[LOWER(j, op.count - 1)];
    vector_t next = span > 1 ? highest(sources, 0, count, size) : zero();
    for (ptrdiff_t line = 0; line < bytes; line += LINE) {
        /* The table of levels, which is not in the L1 cache. */
        prefetch(!result ? op.out : partner ? op.partner : op.gate, line + AHEAD);
        UNROLL
        for (ptrdiff_t part = 0; part < LINE; part += VECTOR) {
            const ptrdiff_t i = line + part;
            vector_t best = span > 1 ? next : highest(sources, i, count, size);
            if (span > 1) {
                next = highest(sources, i + VECTOR, count, size);
                const vector_t second = straddle(best, next, size);
                const vector_t third =
                    span == 3 ? straddle(best, next, 2 * size) : load(sources[count] + i);
                best = higher(higher(best, third, size), second, size);
            }
            best = lower(best, load(op.gate + i), size);
            if (also)
                best = higher(best, load(op.also + i), size);
            store(op.out + i, best);
            if (partner)
                best = lower(best, load(op.partner + i), size);
            if (result)
                store(op.result + i, higher(best, load(op.result + i), size));
        }
    }
}

FOLDED void minmax_of(const operands_t *op, ptrdiff_t bytes, int size, int count, int span)
{
#define LOOP(also, result, partner)                                                    \
    minmax_loop(op, bytes, size, count, span, also, result, partner)
    if (op->also)
        op->partner ? LOOP(1, 1, 1) : op->result ? LOOP(1, 1, 0) : LOOP(1, 0, 0);
    else
        op->partner ? LOOP(0, 1, 1) : op->result ? LOOP(0, 1, 0) : LOOP(0, 0, 0);
#undef LOOP
}

#define DEFINE_MINMAX(size)                                                            \
    static void minmax_##size(const operands_t *op, ptrdiff_t bytes)                   \
    {                                                                                  \
        if (op->count == 0) minmax_of(op, bytes, size, 0, 1);                          \
        else if (op->span == 3 && op->count == 1) minmax_of(op, bytes, size, 1, 3);    \
        else if (op->span == 3) minmax_of(op, bytes, size, 3, 3);                      \
        else if (op->span == 2) minmax_of(op, bytes, size, 3, 2);                      \
        else if (op->count == 1) minmax_of(op, bytes, size, 1, 1);                     \
        else if (op->count <= 3) minmax_of(op, bytes, size, 3, 1);                     \
        else minmax_of(op, bytes, size, MAX_SOURCES, 1);                               \
    }

DEFINE_MINMAX(1) DEFINE_MINMAX(2) DEFINE_MINMAX(4) DEFINE_MINMAX(8)
static const minmax_t minmaxes[9] = {
    [1] = minmax_1, [2] = minmax_2, [4] = minmax_4, [8] = minmax_8};
