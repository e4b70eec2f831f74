/* One layer of `engine/changes.py`, which explains the terms.

   The runs of a line are found by merging those of the lines that it reads. Of the
   line beside its own it reads only the lanes at the edge. So each line also lists the
   runs of those lanes, which are fewer.

   Constrained paths have two states: all paths, and those whose last step was straight.
   Backward, with a `sign` of -1, everything is mirrored. */

#include "straddle.h"

/* A run holds up to the level `end`, and its keys are one line for each state. The
   record also has room for one run of the edge, which has the keys of run `entry`. */
typedef struct {
    int32_t end, edge_end;
    uint64_t entry;
} run_t;

/* Runs are numbered in steps of 8 for each state, so that an address needs no product. */
#define SPACING 8
#define STEP (SPACING * states)
#define RUN(number) (*(run_t *)((char *)runs + sizeof(run_t) / SPACING * (number)))
#define KEYS(number, state) (keys + LINE / SPACING * (number) + (state) * LINE)

typedef struct {
    char *image;     /* the first line of the layer; backward it becomes the result */
    int32_t *starts; /* the first run of each line; run 0 is zeros at every level */
    char *keys;
    run_t *runs;
    ptrdiff_t lines, pitch; /* in the layer, and from one layer to the next */
    ptrdiff_t next, limit;  /* the first free run, and the last at which a line may start */
    int32_t lowest, length; /* the levels that can matter */
} layer_t;

/* Returns 0 if the runs do not fit. */
typedef int (*advance_t)(layer_t *layer);

#define PARTS (LINE / VECTOR)
#define EACH_PART UNROLL for (int p = 0; p < PARTS; p++)
#define EACH_STATE UNROLL for (int s = 0; s < states; s++)

typedef struct {
    vector_t part[PARTS];
} line_t;

FOLDED line_t line_at(const char *from)
{
    line_t line;
    EACH_PART line.part[p] = load(from + p * VECTOR);
    return line;
}

FOLDED void put_line(char *to, line_t line)
{
    EACH_PART store(to + p * VECTOR, line.part[p]);
}

FOLDED line_t higher_line(line_t a, line_t b, const int size)
{
    EACH_PART a.part[p] = higher(a.part[p], b.part[p], size);
    return a;
}

FOLDED line_t lower_line(line_t a, line_t b, const int size)
{
    EACH_PART a.part[p] = lower(a.part[p], b.part[p], size);
    return a;
}

FOLDED vector_t difference(line_t a, line_t b)
{
    vector_t bits = zero();
    EACH_PART bits = either(bits, unequal(a.part[p], b.part[p]));
    return bits;
}

/* Where a merge stands in the runs of an earlier layer. */
typedef struct {
    ptrdiff_t own, edge;
} cursor_t;

#define END_OF(at) LOWER(RUN(at.own).end, RUN(at.edge).edge_end)

/* The keys at a cursor that lie `bytes` behind those of the line. */
FOLDED line_t behind(const char *keys, const run_t *runs, cursor_t at, const int state,
                     const int bytes, const int sign)
{
    const char *own = KEYS(at.own, state), *beside = KEYS(RUN(at.edge).entry, state);
    line_t line = line_at(own);
    EACH_PART {
        const char *before = p ? own + (p - 1) * VECTOR : beside + LINE - VECTOR;
        const char *after = p < PARTS - 1 ? own + (p + 1) * VECTOR : beside;
        line.part[p] = sign > 0 ? straddle_back(load(before), line.part[p], bytes)
                                : straddle(line.part[p], load(after), bytes);
    }
    return line;
}

/* The better of the two neighbours from which a sideways step comes. */
FOLDED line_t sideways(const char *keys, const run_t *runs, cursor_t at, const int state,
                       const int size, const int sign, const int diagonal)
{
    const line_t other = behind(keys, runs, at, state, (2 - diagonal) * size, sign);
    return higher_line(line_at(KEYS(at.own, state)), other, size);
}

FOLDED cursor_t skip_below(cursor_t at, const run_t *runs, int32_t level, const int states)
{
    while (RUN(at.own).end < level)
        at.own += STEP;
    while (RUN(at.edge).edge_end < level)
        at.edge += STEP;
    return at;
}

/* This and `merge` add comparisons up, as a branch on them would be a matter of luck. */
FOLDED cursor_t step_past(cursor_t at, const run_t *runs, int32_t end, const int states)
{
    return (cursor_t){at.own + STEP * (ptrdiff_t)(RUN(at.own).end == end),
                      at.edge + STEP * (ptrdiff_t)(RUN(at.edge).edge_end == end)};
}

/* Continue the runs of a line after its first, `last`, and return the last of all. The
   cursors are in the two layers before; the `far` one is read only if a step `skips`. */
FOLDED ptrdiff_t merge(char *keys, run_t *runs, ptrdiff_t last, line_t gate, cursor_t near,
                       cursor_t far, int32_t length, vector_t edge_lanes, const int size,
                       const int sign, const int diagonal, const int states,
                       const int skips)
{
    line_t was[2] = {gate, gate};
    for (ptrdiff_t edge = last;;) {
        int32_t end = END_OF(near);
        if (skips)
            end = LOWER(end, END_OF(far));
        line_t now[2] = {sideways(keys, runs, near, states - 1, size, sign, diagonal)};
        if (skips || !diagonal) {
            now[1] = behind(keys, runs, diagonal ? far : near, 0, size, sign);
            now[0] = higher_line(now[0], now[1], size);
        }
        vector_t changed = zero(), at_edge = zero();
        EACH_STATE {
            const int p = sign > 0 ? PARTS - 1 : 0;
            now[s] = lower_line(now[s], gate, size);
            changed = either(changed, difference(now[s], was[s]));
            at_edge = either(at_edge, unequal(now[s].part[p], was[s].part[p]));
            was[s] = now[s];
        }
        near = step_past(near, runs, end, states);
        if (skips)
            far = step_past(far, runs, end, states);
        last += STEP * (ptrdiff_t)overlap(changed, changed);
        edge += STEP * (ptrdiff_t)overlap(at_edge, edge_lanes);
        EACH_STATE put_line(KEYS(last, s), now[s]);
        RUN(edge).entry = last;
        if (end >= length - 1) {
            RUN(last).end = RUN(edge).edge_end = length;
            return last;
        }
        RUN(last).end = RUN(edge).edge_end = end + 1;
    }
}

/* Whether both ends of a diagonal step are above both pixels that it passes between.
   Elsewhere a plain path can go through one of those, and only gets longer. The cursors
   are at the first runs, which hold the image. */
FOLDED int needs_skip(const char *keys, const run_t *runs, line_t gate, cursor_t near,
                      cursor_t far, const int size, const int sign)
{
    const line_t around = sideways(keys, runs, near, 0, size, sign, 1);
    const line_t across = lower_line(behind(keys, runs, far, 0, size, sign), gate, size);
    const vector_t gain = difference(higher_line(around, across, size), around);
    return overlap(gain, gain);
}

/* The best whole path through each pixel of a line. Each run from `forward` on meets the
   one that its end leaves to the other half, among those from `first` to `backward`. */
FOLDED line_t join(const char *keys, const run_t *runs, ptrdiff_t forward, ptrdiff_t first,
                   ptrdiff_t backward, int32_t length, const int size, const int states)
{
    line_t best;
    EACH_PART best.part[p] = zero();
    for (;; forward += STEP) {
        const int32_t rest = length - RUN(forward).end;
        while (backward > first && RUN(backward - STEP).end > rest)
            backward -= STEP;
        EACH_STATE {
            const line_t other = line_at(KEYS(backward, states - 1 - s));
            best = higher_line(best, lower_line(line_at(KEYS(forward, s)), other, size), size);
        }
        if (backward == first)
            return best;
    }
}

FOLDED int advance(layer_t *given, const int size, const int sign, const int diagonal,
                   const int states)
{
    const layer_t layer = *given;
    char *const keys = layer.keys, lanes[VECTOR] = {0};
    run_t *const runs = layer.runs;
    const int edge = (2 - diagonal) * size;
    memset(sign > 0 ? lanes + VECTOR - edge : lanes, -1, edge);
    const vector_t edge_lanes = load(lanes);
    const int32_t end = HIGHER(layer.lowest - 1, 1);
    ptrdiff_t next = layer.next;
    for (ptrdiff_t i = 0; i < layer.lines; i++) {
        if (next > layer.limit)
            return 0;
        const line_t gate = line_at(layer.image + i * LINE);
        const int32_t *one = layer.starts + i - sign * layer.pitch;
        const int32_t *two = one - diagonal * sign * layer.pitch;
        cursor_t near = {one[0], one[-sign]}, far = {two[0], two[-sign]};
        const int skips =
            diagonal && (states > 1 || needs_skip(keys, runs, gate, near, far, size, sign));
        near = skip_below(near, runs, end, states);
        if (skips)
            far = skip_below(far, runs, end, states);
        EACH_STATE put_line(KEYS(next, s), gate);
        RUN(next) = (run_t){end, end, (uint64_t)next};
#define MERGE(skips)                                                                   \
    merge(keys, runs, next, gate, near, far, layer.length, edge_lanes, size, sign,     \
          diagonal, states, skips)
        const ptrdiff_t last = skips ? MERGE(1) : MERGE(0);
#undef MERGE
        if (sign < 0)
            put_line(layer.image + i * LINE, join(keys, runs, layer.starts[i], next, last,
                                                  layer.length, size, states));
        layer.starts[i] = (int32_t)next;
        next = last + STEP;
    }
    given->next = next;
    return 1;
}

/* One copy of the loop for each set of constants. */
#define FOR_PASSES(DO, size, d, s) DO(size, d, s, 0) DO(size, d, s, 1)
#define FOR_STATES(DO, size, d) FOR_PASSES(DO, size, d, 1) FOR_PASSES(DO, size, d, 2)
#define FOR_CONES(DO, size) FOR_STATES(DO, size, 0) FOR_STATES(DO, size, 1)
#define FOR_ALL(DO) FOR_CONES(DO, 1) FOR_CONES(DO, 2) FOR_CONES(DO, 4) FOR_CONES(DO, 8)

#define DEFINE(size, diagonal, states, backward)                                       \
    static int advance_##size##diagonal##states##backward(layer_t *layer)              \
    {                                                                                  \
        return advance(layer, size, backward ? -1 : 1, diagonal, states);              \
    }
#define ENTRY(size, diagonal, states, backward)                                        \
    [size][diagonal][states][backward] = advance_##size##diagonal##states##backward,

FOR_ALL(DEFINE)
static const advance_t advances[9][2][3][2] = {FOR_ALL(ENTRY)};
