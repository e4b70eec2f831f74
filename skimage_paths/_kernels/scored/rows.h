/* Best path scores at one level, for a row of vertices whose successors lie elsewhere.

   Cython widens 16-bit arithmetic, which halves the vectors, so these loops are in C.
   `width`, the size of a score, is a constant at every call. */

#include "vectors.h"

/* The best successor of a vertex is the best of three rows of scores. */
typedef struct {
    const void *a, *b, *c;
} sources_t;

/* Run the statements with `score` as the type of that `width`. */
#define WITH_SCORE(...)                                                                \
    if (width == 2) { typedef int16_t score; __VA_ARGS__ }                             \
    else if (width == 4) { typedef int32_t score; __VA_ARGS__ }                        \
    else { typedef int64_t score; __VA_ARGS__ }

#define OF(row) (((score *)(row))[i])

/* Unlike `HIGHER`, this has no value of type int, for which clang would widen lanes. */
#define RAISE(low, type, value) { const type high = value; if (high > low) low = high; }

/* Declare the best score of going on from vertex i, or 0 for stopping there. */
#define TAIL                                                                           \
    score tail = 0;                                                                    \
    RAISE(tail, score, OF(from.a))                                                     \
    RAISE(tail, score, OF(from.b))                                                     \
    RAISE(tail, score, OF(from.c))

/* Declare what a vertex adds in each state. */
#define TERMS                                                                          \
    const score *const own = (const score *)terms;                                     \
    const score present = own[0], absent = own[1], barrier = own[2]

#define WEIGHT                                                                         \
    score weight = keys[i] < 0 ? barrier : absent;                                        \
    weight = keys[i] >= level ? present : weight

/* Three steps, a cone in the plane, need no pass of their own. Of more, all but the
   first two are joined in `scratch`, which has room for two rows. */
FOLDED sources_t gather_sources(const void *scores, Py_ssize_t count,
                                const Py_ssize_t *distances, Py_ssize_t steps, int sign,
                                void *scratch, size_t width)
{
#define ROW(step) ((const char *)scores + sign * distances[step] * (Py_ssize_t)width)
    const void *best = ROW(steps - 1);
    for (Py_ssize_t step = 2; step < steps - 1; step += 2) {
        const sources_t from = {best, ROW(step), ROW(step + 1)};
        void *out = (char *)scratch + step / 2 % 2 * count * width;
        WITH_SCORE(for (Py_ssize_t i = 0; i < count; i++) {
            TAIL;
            OF(out) = tail;
        })
        best = out;
    }
    return (sources_t){ROW(0), ROW(steps > 1), best};
}

FOLDED void extend_row(void *__restrict out, sources_t from, Py_ssize_t count,
                       const int16_t *keys, int16_t level, const void *terms,
                       size_t width)
{
    WITH_SCORE(TERMS; for (Py_ssize_t i = 0; i < count; i++) {
        TAIL;
        WEIGHT;
        OF(out) = (score)(tail + weight);
    })
}

/* The same, where `out` holds the scores of the opposite side. Raise `result` to the
   level at the vertices that pass. */
FOLDED void join_row(void *__restrict out, sources_t from, Py_ssize_t count,
                     const int16_t *keys, int16_t level, const void *terms,
                     int16_t *__restrict result, size_t width)
{
    WITH_SCORE(TERMS; const score if_present = own[3], if_absent = own[4];
               for (Py_ssize_t i = 0; i < count; i++) {
        TAIL;
        WEIGHT;
        const score need = keys[i] >= level ? if_present : if_absent;
        const int16_t passed = (score)(tail + OF(out)) >= need ? level : 0;
        OF(out) = (score)(tail + weight);
        int16_t best = result[i];
        RAISE(best, int16_t, passed)
        result[i] = best;
    })
}
