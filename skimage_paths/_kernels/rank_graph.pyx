"""The grey scale-invariant rank on an acyclic graph, by a search over the levels.

At one level, a vertex passes if the best path that starts there and the best that ends
there score enough together (Gronde et al., eq. 10). One sweep per side scores a cache
line of levels, the lanes, at once. That leaves each vertex between a lane where it
passes and the next, where it fails.

The levels between two lanes are searched in the same way, on a far smaller graph.
Scores at the upper lane hold at all these levels and become constants. Scores at the
lower lane are upper bounds, and rule out every edge that cannot lift an open vertex to
the score it needs. The paper updates scores level by level instead, which revisits a
pixel for each value that its score takes.
"""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport free, malloc, qsort
from libc.string cimport memchr, memcpy, memset

from skimage_paths._kernels.common cimport poll, prefetch
from skimage_paths._kernels.lanes cimport (
    LINE,
    MAX_LANES,
    count_reached,
    lanes_fill,
    lanes_max,
    lanes_reach,
    lanes_step,
)
from skimage_paths._kernels.scores cimport (
    Links,
    end_link,
    first_link,
    read_links,
    score_t,
)

cdef enum:
    SAMPLE = 256  # keys that are sorted to choose the lanes' levels


# The graph as seen in one direction. The void pointers hold scores.
cdef struct Side:
    Py_ssize_t size, margin
    Links links
    uint32_t* keys
    void* gain  # what a vertex adds at the levels that it reaches
    void* loss  # what it takes away at the others
    void* base  # what a path may add by going on outside this graph
    void* table  # per vertex and lane: the best score of a path that starts there
    uint8_t* reached  # the number of lanes whose level the key reaches
    void* memory
    size_t capacity


cdef struct Query:
    Py_ssize_t pixel
    Py_ssize_t[2] vertex  # on each side
    int64_t[2] demand  # the least score on each side with which it could pass


cdef struct Search:
    int64_t need
    uint32_t* result
    const uint32_t* ceiling
    Py_ssize_t done
    # Scratch for `extract`, per vertex of the graph.
    uint8_t* pending
    void* demand  # `unasked` unless the vertex is pending
    int64_t unasked
    Py_ssize_t* number  # in the part
    # The same, per vertex or edge of the part.
    void* bases
    Py_ssize_t* kept
    Py_ssize_t* starts
    Py_ssize_t* ends


def raise_levels(
    uint32_t[::1] result,
    const uint32_t[::1] ceiling,
    uint32_t[:, ::1] keys,
    score_t[:, ::1] gain,
    score_t[:, ::1] loss,
    score_t[:, ::1] table,
    links,
    Py_ssize_t margin,
    int64_t need,
):
    """Raise `result` to the highest level, up to `ceiling`, that passes.

    Row 0 of `keys`, `gain`, `loss` and `links` is in the order of `result`, and row 1
    in reverse. `table` is scratch: two aligned rows with a cache line per vertex.
    """
    cdef Py_ssize_t size = result.shape[0], s
    cdef Py_ssize_t edges = len(links[0].distances)
    if links[0].starts is None:
        edges *= size
    dtype = np.asarray(gain).dtype
    cdef score_t[::1] base = np.zeros(size, dtype), bases = np.empty(size, dtype)
    cdef score_t[::1] demand = np.full(size, np.iinfo(dtype).max, dtype)
    cdef uint8_t[:, ::1] flags = np.zeros((3, size + 1), np.uint8)
    cdef Py_ssize_t[:, ::1] indices = np.empty((3, size + 1), np.intp)
    cdef Py_ssize_t[::1] ends = np.empty(edges + 1, np.intp)
    cdef Search search = Search(
        need, &result[0], &ceiling[0], 0,
        &flags[2, 0], &demand[0], demand[0], &indices[0, 0],
        &bases[0], &indices[1, 0], &indices[2, 0], &ends[0],
    )
    cdef Side[2] sides
    for s in range(2):
        sides[s] = Side(
            size, margin, read_links(links[s]), &keys[s, 0], &gain[s, 0], &loss[s, 0],
            &base[0], &table[s, 0], &flags[s, 0], NULL, 0,
        )
        memset(<char*>sides[s].table + (size - margin) * LINE, 0, margin * LINE)
    with nogil:
        solve(&search, sides, NULL, size - margin, 1, <uint32_t>-1, <score_t>0)


cdef int solve(
    Search* search,
    Side* sides,
    const Query* queries,
    Py_ssize_t count,
    uint32_t lowest,
    uint32_t highest,
    score_t kind,
) except -1 nogil:
    # Settle the queries (every vertex, if NULL) for the levels in [lowest, highest].
    cdef int lanes = LINE // sizeof(score_t), lane, s
    cdef uint32_t[MAX_LANES] levels
    cdef Py_ssize_t[MAX_LANES + 1] ends
    cdef Py_ssize_t i, first, skip = sides[0].margin
    cdef bint complete
    cdef uint8_t* gaps = NULL
    cdef Query* left = NULL
    cdef Query query
    cdef Side[2] parts
    if not choose_levels(sides, lowest, highest, lanes, levels, &complete):
        return 0
    for s in range(2):
        sweep(search, &sides[s], levels, kind)
        parts[s].memory, parts[s].capacity = NULL, 0
    try:
        gaps = <uint8_t*>allocate(count)
        memset(ends, 0, sizeof(ends))
        for i in range(skip, count):
            gaps[i] = judge(search, sides, query_at(sides, queries, i), levels, kind)
            if gaps[i]:
                ends[gaps[i] + 1] += 1
            poll(&search.done, 2)
        if complete:
            return 0
        # A counting sort groups the open queries by the first lane where they fail.
        for lane in range(lanes):
            ends[lane + 1] += ends[lane]
        left = <Query*>allocate(ends[lanes] * sizeof(Query))
        for i in range(skip, count):
            if gaps[i]:
                query = query_at(sides, queries, i)
                for s in range(2):
                    query.demand[1 - s] = search.need - tail_at(
                        &sides[s], query.vertex[s], gaps[i] - 1, kind
                    )
                left[ends[gaps[i]]] = query
                ends[gaps[i]] += 1
        for lane in range(1, lanes):
            first, count = ends[lane - 1], ends[lane] - ends[lane - 1]
            if not count:
                continue
            for s in range(2):
                extract(search, sides, s, left + first, count, lane, &parts[s], kind)
            solve(
                search, parts, left + first, count,
                levels[lane - 1] + 1, levels[lane] - 1, kind,
            )
    finally:
        free(gaps)
        free(left)
        free(parts[0].memory)
        free(parts[1].memory)
    return 0


cdef inline Query query_at(
    const Side* sides, const Query* queries, Py_ssize_t i
) noexcept nogil:
    cdef Query query
    if queries:
        return queries[i]
    query.pixel = query.vertex[0] = i
    query.vertex[1] = sides[0].size - 1 - i
    query.demand[0] = query.demand[1] = 0
    return query


cdef int compare(const void* a, const void* b) noexcept nogil:
    cdef uint32_t x = (<const uint32_t*>a)[0], y = (<const uint32_t*>b)[0]
    return (x > y) - (x < y)


cdef bint choose_levels(
    const Side* sides,
    uint32_t lowest,
    uint32_t highest,
    int lanes,
    uint32_t* levels,
    bint* complete,
) noexcept nogil:
    # Take the extremes and quantiles of the keys in range, and repeat the last to fill
    # `levels`. `complete` tells that no key was left out. False if there is no key.
    cdef uint32_t[SAMPLE + 2] sample
    cdef uint32_t key, low = highest, high = lowest, span = highest - lowest
    cdef Py_ssize_t v, count = 0, stride, wait = 0, taken = 2, distinct = 1, i = 0
    cdef int s, used = 1
    cdef bint inside
    for s in range(2):
        for v in range(sides[s].size):
            key = sides[s].keys[v]
            inside = <uint32_t>(key - lowest) <= span
            count += inside
            low = min(low, key if inside else highest)
            high = max(high, key if inside else lowest)
    if not count:
        return False
    sample[0], sample[1] = low, high
    stride = (count + SAMPLE - 1) // SAMPLE
    for s in range(2):
        for v in range(sides[s].size):
            wait += <uint32_t>(sides[s].keys[v] - lowest) <= span
            if wait == stride:
                sample[taken] = sides[s].keys[v]
                taken += 1
                wait = 0
    qsort(sample, taken, sizeof(uint32_t), compare)
    for v in range(1, taken):
        distinct += sample[v] != sample[v - 1]
    complete[0] = stride == 1 and distinct <= lanes
    levels[0] = low
    while levels[used - 1] < high:
        if distinct > lanes:
            i += (taken - 1 - i) // (lanes - used)
        while sample[i] <= levels[used - 1]:
            i += 1
        levels[used] = sample[i]
        used += 1
    for v in range(used, MAX_LANES):
        levels[v] = high
    return True


cdef int sweep(
    Search* search, Side* side, const uint32_t* levels, score_t kind
) except -1 nogil:
    cdef Side own = side[0]  # a copy, which the stores below cannot alias
    cdef char* table = <char*>own.table
    cdef score_t[MAX_LANES] tail
    cdef Py_ssize_t v, other, link
    cdef int reached
    for v in range(own.size - own.margin - 1, own.margin - 1, -1):
        prefetch(table, (v - 16) * LINE)
        lanes_fill(tail, (<score_t*>own.base)[v], sizeof(kind))
        for link in range(first_link(&own.links, v), end_link(&own.links, v)):
            other = v + own.links.distances[link]
            lanes_max(tail, table + other * LINE, sizeof(kind))
        reached = count_reached(levels, own.keys[v])
        own.reached[v] = reached
        lanes_step(
            table + v * LINE, tail, reached,
            (<score_t*>own.gain)[v], (<score_t*>own.loss)[v], sizeof(kind),
        )
        if not v & 255:
            poll(&search.done, 1024)
    return 0


cdef inline int judge(
    Search* search, const Side* sides, Query query, const uint32_t* levels, score_t kind
) noexcept nogil:
    # Record the highest lane that passes. Return the next one if a level below it may
    # still raise the result, or else 0.
    cdef uint32_t ceiling = search.ceiling[query.pixel]
    cdef uint32_t level = search.result[query.pixel]
    cdef Py_ssize_t v = query.vertex[0]
    cdef score_t[MAX_LANES] tail
    cdef int passed
    if level >= ceiling:
        return 0
    # Both paths hold the vertex, so one of them takes its weight back.
    lanes_step(
        tail, <char*>sides[0].table + v * LINE, sides[0].reached[v],
        -(<score_t*>sides[0].gain)[v], -(<score_t*>sides[0].loss)[v], sizeof(kind),
    )
    passed = lanes_reach(
        tail, <char*>sides[1].table + query.vertex[1] * LINE, search.need, sizeof(kind)
    )
    if not passed:
        return 0
    level = max(level, min(levels[passed - 1], ceiling))
    search.result[query.pixel] = level
    if passed == LINE // sizeof(kind) or level >= min(ceiling, levels[passed] - 1):
        return 0
    return passed


cdef inline int64_t score_at(
    const Side* side, Py_ssize_t v, int lane, score_t kind
) noexcept nogil:
    return (<score_t*>(<char*>side.table + v * LINE))[lane]


cdef inline int64_t weight_at(
    const Side* side, Py_ssize_t v, int lane, score_t kind
) noexcept nogil:
    cdef int64_t gain = (<score_t*>side.gain)[v], loss = (<score_t*>side.loss)[v]
    return gain if lane < side.reached[v] else -loss


cdef inline int64_t tail_at(
    const Side* side, Py_ssize_t v, int lane, score_t kind
) noexcept nogil:
    return score_at(side, v, lane, kind) - weight_at(side, v, lane, kind)


cdef int extract(
    Search* search,
    const Side* sides,
    int s,
    Query* queries,
    Py_ssize_t count,
    int lane,
    Side* part,
    score_t kind,
) except -1 nogil:
    # Make `part` of what side s needs for the levels between `lane` - 1 and `lane`.
    # A score matters only if it reaches the vertex's demand, which flows along edges.
    cdef Side side = sides[s]
    cdef Search own = search[0]
    cdef score_t* demand = <score_t*>own.demand
    cdef score_t* bases = <score_t*>own.bases
    cdef score_t useful, unasked = <score_t>own.unasked
    cdef uint8_t* found
    cdef Py_ssize_t i, v, other, link, size = 0, edges = 0
    cdef bint live
    for i in range(count):
        v = queries[i].vertex[s]
        own.pending[v], demand[v] = True, <score_t>queries[i].demand[s]
    found = <uint8_t*>memchr(own.pending, 1, side.size)
    while found:
        v = found - own.pending
        own.kept[size], own.number[v], own.starts[size] = v, size, edges
        bases[size] = <score_t>tail_at(&side, v, lane, kind)
        useful = <score_t>max(
            demand[v] - weight_at(&side, v, lane - 1, kind), bases[size] + 1
        )
        found[0], demand[v] = False, unasked
        size += 1
        for link in range(first_link(&side.links, v), end_link(&side.links, v)):
            other = v + side.links.distances[link]
            prefetch(side.table, (other + side.links.distances[link]) * LINE)
            live = score_at(&side, other, lane - 1, kind) >= useful
            demand[other] = min(demand[other], useful if live else unasked)
            own.pending[other] |= live
            own.ends[edges] = other
            edges += live
        found += 1
        if not found[0]:
            found = <uint8_t*>memchr(found, 1, side.size - v - 1)
        if not size & 255:
            poll(&search.done, 4096)
    own.starts[size] = edges

    reserve(part, size, edges, sizeof(kind))
    memcpy(<void*>part.links.starts, own.starts, (size + 1) * sizeof(Py_ssize_t))
    memcpy(part.base, bases, size * sizeof(kind))
    for i in range(size):
        v = own.kept[i]
        part.keys[i] = side.keys[v]
        (<score_t*>part.gain)[i] = (<score_t*>side.gain)[v]
        (<score_t*>part.loss)[i] = (<score_t*>side.loss)[v]
        for link in range(own.starts[i], own.starts[i + 1]):
            (<Py_ssize_t*>part.links.distances)[link] = own.number[own.ends[link]] - i
    for i in range(count):
        queries[i].vertex[s] = own.number[queries[i].vertex[s]]
    return 0


cdef int reserve(
    Side* side, Py_ssize_t size, Py_ssize_t edges, size_t width
) except -1 nogil:
    # One block holds all the arrays, from the widest type to the narrowest. It is kept
    # for the next part, as fresh pages cost more than the sweep that fills them.
    cdef size_t needed = 2 * LINE + size * (LINE + 3 * width + 5)
    needed += (size + edges) * sizeof(Py_ssize_t)
    if needed > side.capacity:
        free(side.memory)
        side.memory, side.capacity = NULL, 2 * needed
        side.memory = allocate(side.capacity)
    side.size, side.margin = size, 0
    side.table = <char*>side.memory + (LINE - <size_t>side.memory % LINE)
    side.links.starts = <Py_ssize_t*>(<char*>side.table + size * LINE)
    side.links.distances = side.links.starts + size + 1
    side.gain = <void*>(side.links.distances + edges)
    side.loss = <char*>side.gain + size * width
    side.base = <char*>side.loss + size * width
    side.keys = <uint32_t*>(<char*>side.gain + (3 * size * width + 3) // 4 * 4)
    side.reached = <uint8_t*>(side.keys + size)
    return 0


cdef inline void* allocate(size_t size) except NULL nogil:
    cdef void* memory = malloc(size)
    if memory == NULL:
        with gil:
            raise MemoryError(f"Unable to allocate {size} bytes for path scores.")
    return memory
