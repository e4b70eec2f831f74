/* The inner loops of the systolic algorithm: a few vectors of each cell, along one row
   of a block. `engine/systolic.py` explains the terms.

   Of a cell's three neighbours, only the one above is loaded. The best of the two to
   its left stays in a register, the `carry`. Backward, everything is mirrored. */

#include "registers.h"

#define MAX_VECTORS 7 /* their carries, and the rest, fit in 16 registers */

typedef struct {
    const char *keys, *usable; /* these two and `result` move by `stride` per cell */
    char *result;
    const char *above, *forward; /* these two and `out` hold the run's vectors */
    char *out;
    char *neighbours; /* their best from the line before; they move by `pitch` */
    char *carry;
    const char *begin; /* the lanes where a path begins */
    ptrdiff_t stride, pitch, wrap, count;
    int first_state;
} run_t;

typedef void (*advance_t)(const run_t *run);

/* Store the level of one vector, and return its best neighbour. */
FOLDED vector_t pass_on(const run_t *run, ptrdiff_t at, vector_t level, vector_t *carry,
                        const int i, const int size, const int sign)
{
    const vector_t above = load(run->above + at), best = higher(*carry, above, size);
    store(run->out + at, level);
    if (i * VECTOR % LINE == 0)
        prefetch(sign > 0 ? run->out : run->forward, at + sign * AHEAD);
    *carry = higher(level, above, size);
    return best;
}

/* The vectors are consecutive lines. Backward they are gated by the forward levels, so
   each holds the best whole path that has the pixel at that position. */
FOLDED vector_t plain_cell(const run_t *run, ptrdiff_t cell, vector_t *carry,
                           vector_t begin, const int vectors, const int size,
                           const int sign)
{
    const vector_t key = load(run->keys);
    vector_t best = either(load(run->neighbours + run->wrap), begin), opened;
    UNROLL
    for (int n = 0; n < vectors; n++) {
        const int i = sign > 0 ? n : vectors - 1 - n;
        const ptrdiff_t at = cell + i * VECTOR;
        const vector_t gate = sign > 0 ? key : load(run->forward + at);
        const vector_t level = lower(best, gate, size);
        opened = n ? higher(opened, level, size) : level;
        best = pass_on(run, at, level, carry + i, i, size, sign);
    }
    store(run->neighbours, best);
    return opened;
}

/* The vectors are consecutive states of one line: each has one more pixel missing.
   Backward they lie in reverse, which puts each beside the forward state it joins. */
FOLDED vector_t incomplete_cell(const run_t *run, ptrdiff_t cell, vector_t *carry,
                                vector_t begin, const int vectors, const int size,
                                const int sign)
{
    const vector_t key = load(run->keys), usable = load(run->usable);
    const char *neighbours = run->neighbours + run->wrap;
    vector_t fewer = zero(), opened;
    if (!run->first_state)
        fewer = either(load(neighbours + (sign > 0 ? -1 : vectors) * VECTOR), begin);
    UNROLL
    for (int n = 0; n < vectors; n++) {
        const int i = sign > 0 ? n : vectors - 1 - n;
        const ptrdiff_t at = cell + i * VECTOR;
        const vector_t best = either(load(neighbours + i * VECTOR), begin);
        const vector_t on_gap = both(fewer, usable);
        const vector_t level = higher(lower(best, key, size), on_gap, size);
        const vector_t joined = lower(level, load(run->forward + at), size);
        opened = n ? higher(opened, joined, size) : joined;
        fewer = best;
        store(run->neighbours + i * VECTOR,
              pass_on(run, at, level, carry + i, i, size, sign));
    }
    return opened;
}

/* The vectors are pairs, for consecutive lines: the paths whose last step was straight,
   and all paths. Backward, each is gated by the other one of the forward pair. The
   first carry is the best neighbour to the left, the second that on the diagonal. */
FOLDED vector_t constrained_cell(const run_t *run, ptrdiff_t cell, vector_t *carry,
                                 vector_t begin, const int vectors, const int size,
                                 const int sign)
{
    const vector_t key = load(run->keys);
    vector_t straight = either(load(run->neighbours + run->wrap), begin);
    vector_t any = either(load(run->neighbours + run->wrap + VECTOR), begin);
    vector_t opened = zero();
    UNROLL
    for (int n = 0; n + 1 < vectors; n += 2) {
        const int i = sign > 0 ? n : vectors - 2 - n;
        const ptrdiff_t at = cell + i * VECTOR, other = at + VECTOR;
        const vector_t first =
            lower(straight, sign > 0 ? key : load(run->forward + other), size);
        const vector_t second = lower(any, sign > 0 ? key : load(run->forward + at), size);
        const vector_t diagonal = load(run->above + other);
        opened = higher(opened, higher(first, second, size), size);
        straight = carry[i + 1];
        any = higher(carry[i], load(run->above + at), size);
        carry[i] = higher(first, diagonal, size);
        carry[i + 1] = diagonal;
        store(run->out + at, first);
        store(run->out + other, second);
        prefetch(sign > 0 ? run->out : run->forward, at + sign * AHEAD);
    }
    store(run->neighbours, straight);
    store(run->neighbours + VECTOR, any);
    return opened;
}

FOLDED void advance(const run_t *given, const int size, const int kind, const int sign,
                    const int vectors)
{
    run_t run = *given;
    const vector_t begin = load(run.begin);
    const ptrdiff_t step = sign * vectors * VECTOR;
    vector_t carry[MAX_VECTORS];
    UNROLL
    for (int i = 0; i < vectors; i++)
        carry[i] = load(run.carry + i * VECTOR);
    for (ptrdiff_t cell = 0; cell != run.count * step; cell += step) {
        const vector_t opened =
            kind == 0   ? plain_cell(&run, cell, carry, begin, vectors, size, sign)
            : kind == 1 ? incomplete_cell(&run, cell, carry, begin, vectors, size, sign)
                        : constrained_cell(&run, cell, carry, begin, vectors, size, sign);
        if (sign < 0)
            store(run.result, higher(opened, load(run.result), size));
        run.keys += run.stride, run.usable += run.stride, run.result += run.stride;
        run.neighbours += run.pitch;
    }
    UNROLL
    for (int i = 0; i < vectors; i++)
        store(run.carry + i * VECTOR, carry[i]);
}

/* One copy of the loop for each set of constants. */
#define FOR_EVEN(DO, s, k, b) DO(s, k, b, 2) DO(s, k, b, 4) DO(s, k, b, 6)
#define FOR_VECTORS(DO, s, k, b)                                                       \
    FOR_EVEN(DO, s, k, b) DO(s, k, b, 1) DO(s, k, b, 3) DO(s, k, b, 5) DO(s, k, b, 7)
#define FOR_KINDS(DO, s, b)                                                            \
    FOR_VECTORS(DO, s, 0, b) FOR_VECTORS(DO, s, 1, b) FOR_EVEN(DO, s, 2, b)
#define FOR_PASSES(DO, s) FOR_KINDS(DO, s, 0) FOR_KINDS(DO, s, 1)
#define FOR_ALL(DO)                                                                    \
    FOR_PASSES(DO, 1) FOR_PASSES(DO, 2) FOR_PASSES(DO, 4) FOR_PASSES(DO, 8)

#define DEFINE(size, kind, backward, vectors)                                          \
    static void advance_##size##kind##backward##vectors(const run_t *run)              \
    {                                                                                  \
        advance(run, size, kind, backward ? -1 : 1, vectors);                          \
    }
#define ENTRY(size, kind, backward, vectors)                                           \
    [size][kind][backward][vectors] = advance_##size##kind##backward##vectors,

FOR_ALL(DEFINE)
static const advance_t advances[9][3][2][MAX_VECTORS + 1] = {FOR_ALL(ENTRY)};
