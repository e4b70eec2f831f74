/* The inner loop of the sweep:

       out[i] = max(also[i], min(gate[i], max(sources[0][i], sources[1][i], ...)))
       result[i] = max(result[i], min(partner[i], out[i]))

   `also`, `result` and `partner` may be NULL, which leaves their part out; with no
   sources the minimum is the gate. `bytes` is a multiple of a cache line. `out` may be
   `also`, but overlaps nothing else. */

#include "registers.h"

#define MAX_SOURCES 9

typedef struct {
    char *out, *result;
    const char *gate, *also, *partner, *sources[MAX_SOURCES];
    int count;
} operands_t;

typedef void (*minmax_t)(const operands_t *operands, ptrdiff_t bytes);

FOLDED void minmax_loop(const operands_t *given, ptrdiff_t bytes, const int size,
                        const int count, const int also, const int result,
                        const int partner)
{
    const operands_t op = *given;
    const char *sources[MAX_SOURCES];
    /* Reading the last source again does no harm. */
    UNROLL
    for (int j = 0; j < count; j++)
        sources[j] = given->sources[LOWER(j, op.count - 1)];
    for (ptrdiff_t line = 0; line < bytes; line += LINE) {
        /* The table of levels, which is not in the L1 cache. */
        prefetch(!result ? op.out : partner ? op.partner : op.gate, line + AHEAD);
        UNROLL
        for (ptrdiff_t part = 0; part < LINE; part += VECTOR) {
            const ptrdiff_t i = line + part;
            vector_t best = load((count ? sources[0] : op.gate) + i);
            UNROLL
            for (int j = 1; j < count; j++)
                best = higher(best, load(sources[j] + i), size);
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

FOLDED void minmax_up_to(const operands_t *op, ptrdiff_t bytes, int size, int count)
{
    if (op->also && op->partner)
        minmax_loop(op, bytes, size, count, 1, 1, 1);
    else if (op->also)
        minmax_loop(op, bytes, size, count, 1, 0, 0);
    else if (op->partner)
        minmax_loop(op, bytes, size, count, 0, 1, 1);
    else if (op->result)
        minmax_loop(op, bytes, size, count, 0, 1, 0);
    else
        minmax_loop(op, bytes, size, count, 0, 0, 0);
}

/* Cones have 3 steps in 2-D and 7 or 9 in 3-D, of which 1 is straight. */
#define DEFINE_MINMAX(size)                                                            \
    static void minmax_##size(const operands_t *op, ptrdiff_t bytes)                   \
    {                                                                                  \
        if (op->count == 0) minmax_up_to(op, bytes, size, 0);                          \
        else if (op->count == 1) minmax_up_to(op, bytes, size, 1);                     \
        else if (op->count <= 3) minmax_up_to(op, bytes, size, 3);                     \
        else if (op->count <= 7) minmax_up_to(op, bytes, size, 7);                     \
        else minmax_up_to(op, bytes, size, MAX_SOURCES);                               \
    }

DEFINE_MINMAX(1) DEFINE_MINMAX(2) DEFINE_MINMAX(4) DEFINE_MINMAX(8)
static const minmax_t minmaxes[9] = {
    [1] = minmax_1, [2] = minmax_2, [4] = minmax_4, [8] = minmax_8};
