"""The grey scale-invariant rank on an acyclic graph, by a search over the levels.

At one level, a vertex passes if the best path that starts there and the best that ends
there score enough together (Gronde et al., eq. 10). One sweep per side scores several
levels, the lanes, at once. A few sweeps leave each vertex in a bracket, between a level
where it passes and the next, where it fails.

The levels inside a bracket are searched in the same way, on a far smaller part of the
graph. Scores at the upper level hold at all these levels and become constants. Scores
at the lower level are upper bounds, and rule out every edge that cannot lift an open
vertex to the score it needs. The paper updates scores level by level instead, which
revisits a pixel for each value that its score takes.

The parts are stacked in memory of a fixed size. If one does not fit, its bracket is
divided on the graph at hand, which gives smaller parts.
"""

from libc.stdint cimport INT64_MAX, UINT32_MAX, int64_t, uint8_t, uint32_t
from libc.stdlib cimport qsort
from libc.string cimport memchr, memset

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport poll, prefetch
from skimage_paths._kernels.scored.lanes cimport (
    LINE,
    MAX_LANES,
    count_reached,
    lanes_extend,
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

from skimage_paths._kernels.memory import allocate

cdef enum:
    SAMPLE = 256  # keys that are sorted to choose the levels
    SPLIT = 8  # levels that divide a bracket whose part does not fit
    NARROW = 16  # bytes of lanes per vertex, where a cache line each would not fit


cdef struct Narrow:
    char[NARROW] lanes


cdef struct Wide:
    char[LINE] lanes


ctypedef fused line_t:
    Narrow
    Wide


# The graph as seen in one direction. The void pointers hold scores.
cdef struct Side:
    Py_ssize_t size, margin
    Links links
    void* table  # per vertex and lane: the best score of a path that starts there
    void* base  # what a path may add by going on outside this graph, if anything
    # The arrays below have this stride, so that two sides can share them.
    Py_ssize_t stride
    uint32_t* keys
    void* gain  # what a vertex adds at the levels that it reaches
    void* loss  # what it takes away at the others
    uint8_t* reached  # the number of levels that the key reaches


cdef struct Query:
    Py_ssize_t pixel
    Py_ssize_t[2] vertex  # on each side
    int64_t[2] demand  # the least score on each side with which it could pass


cdef struct Kept:
    Py_ssize_t vertex, first_edge
    int64_t base


cdef struct Graph:
    Side[2] sides
    Query* queries  # NULL for every vertex
    Py_ssize_t count
    uint8_t* failed  # per query: the lane above its bracket, or 0 if it is not open
    int lanes, first  # the tables hold so many levels, from this one on
    char* free  # the memory for its parts starts here


cdef struct Search:
    int64_t need
    bint opening
    uint32_t* result
    char* end  # of the memory for parts
    # Scratch for `extract`, per vertex of the graph.
    uint8_t* pending
    int64_t* notes  # the demand while it is pending, and then its number in the part
    Py_ssize_t done


def raise_levels(
    uint32_t[::1] result,
    uint32_t[::1] keys,
    score_t[::1] gain,
    score_t[::1] loss,
    links,
    Py_ssize_t margin,
    int64_t need,
    bint opening,
    Py_ssize_t room,
):
    """Raise `result` to the highest level that passes; in an `opening`, up to the key.

    Vertices of negative `gain` are barriers. The parts get `room` bytes.
    """
    cdef Py_ssize_t size = result.shape[0], s, origin
    pending, *tables, notes, reached, failed, parts = allocate(
        [size], [size * NARROW, size * NARROW, 8 * size, size, size, room]
    )
    cdef Graph graph
    graph.queries, graph.count, graph.failed = NULL, size, <uint8_t*>address(failed)
    graph.lanes, graph.free = NARROW // sizeof(score_t), address(parts)
    cdef Search search = Search(
        need, opening, &result[0], graph.free + len(parts) // LINE * LINE,
        <uint8_t*>address(pending), <int64_t*>address(notes), 0,
    )
    for s in range(2):
        origin = s * (size - 1)
        graph.sides[s] = Side(
            size, margin, read_links(links[s]), address(tables[s]), NULL, 1 - 2 * s,
            &keys[origin], &gain[origin], &loss[origin],
            <uint8_t*>address(reached) + origin,
        )
        tables[s][(size - margin) * NARROW :] = 0
    with nogil:
        solve(&search, &graph, 1, UINT32_MAX, MAX_LANES, <score_t>0)


cdef int solve(
    Search* search,
    Graph* graph,
    uint32_t lowest,
    uint32_t highest,
    int most,
    score_t kind,
) except -1 nogil:
    # Settle the queries for the levels in [lowest, highest], `most` of them at first.
    cdef uint32_t[MAX_LANES] levels
    cdef uint8_t[MAX_LANES] opened, postponed  # by the level above the bracket
    cdef int brackets = graph.lanes - 1, lane, top, used, group
    cdef bint complete
    cdef Graph part
    used = choose_levels(
        search, graph, lowest, highest,
        1 + max(most - 1, brackets) // brackets * brackets, levels, &complete,
    )
    if not used:
        return 0
    memset(postponed, 0, sizeof(postponed))
    # Two successive sweeps share a level, so that each bracket lies within one.
    for group in range(max(used - 2, 0) // brackets, -1, -1):
        graph.first = group * brackets
        memset(opened, 0, sizeof(opened))
        if graph.lanes * sizeof(kind) == NARROW:
            try_levels(search, graph, levels, opened, <Narrow*>NULL, kind)
        else:
            try_levels(search, graph, levels, opened, <Wide*>NULL, kind)
        if complete:
            continue
        for lane in range(1, graph.lanes):
            top = graph.first + lane
            if not opened[lane]:
                continue
            if make_part(search, graph, lane, &part, kind):
                lowest, highest = levels[top - 1] + 1, levels[top] - 1
                solve(search, &part, lowest, highest, MAX_LANES, kind)
            else:
                postponed[top] = True
    for top in range(1, used):
        if postponed[top]:
            solve(search, graph, levels[top - 1] + 1, levels[top] - 1, SPLIT, kind)
    return 0


cdef inline Py_ssize_t find(
    const uint8_t* marks, uint8_t mark, Py_ssize_t start, Py_ssize_t size
) noexcept nogil:
    # Return the first place of `mark` from `start` on, or else `size`.
    if start == size or marks[start] == mark:
        return start
    cdef const uint8_t* found = <uint8_t*>memchr(marks + start, mark, size - start)
    return found - marks if found else size


cdef int compare(const void* a, const void* b) noexcept nogil:
    cdef uint32_t x = (<const uint32_t*>a)[0], y = (<const uint32_t*>b)[0]
    return (x > y) - (x < y)


cdef int choose_levels(
    Search* search,
    const Graph* graph,
    uint32_t lowest,
    uint32_t highest,
    int most,
    uint32_t* levels,
    bint* complete,
) except -1 nogil:
    # Take the extremes and quantiles of the keys in range, repeat the last to fill
    # `levels`, and set `reached`. Return how many differ; `complete` if that is all.
    cdef uint32_t[SAMPLE + 2] sample
    cdef uint32_t key, low = highest, high = lowest, span = highest - lowest
    cdef Py_ssize_t v, count = 0, every, wait = 0, taken = 2, distinct = 1, i = 0
    cdef int s, used = 1, sides = 2 if graph.queries else 1  # or both share their keys
    cdef Side side
    for s in range(sides):
        side = graph.sides[s]
        for v in range(side.size):
            key = side.keys[v]
            side.reached[v] = 0 if key < lowest else MAX_LANES if key > highest else 1
            count += <uint32_t>(key - lowest) <= span
    if not count:
        return 0
    every = (count - 1) // SAMPLE + 1
    for s in range(sides):
        side = graph.sides[s]
        v = -1
        while (v := find(side.reached, 1, v + 1, side.size)) < side.size:
            key = side.keys[v]
            low, high, wait = min(low, key), max(high, key), wait + 1
            if wait == every:
                sample[taken] = key
                taken, wait = taken + 1, 0
                poll(&search.done, every)
    sample[0], sample[1] = low, high
    qsort(sample, taken, sizeof(uint32_t), compare)
    for v in range(1, taken):
        distinct += sample[v] != sample[v - 1]
    complete[0] = every == 1 and distinct <= most
    levels[0] = low
    while levels[used - 1] < high:
        if distinct > most:
            i += (taken - 1 - i) // (most - used)
        while sample[i] <= levels[used - 1]:
            i += 1
        levels[used] = sample[i]
        used += 1
    for v in range(used, MAX_LANES):
        levels[v] = high
    for s in range(sides):
        side = graph.sides[s]
        v = -1
        while (v := find(side.reached, 1, v + 1, side.size)) < side.size:
            side.reached[v] = count_reached(levels, side.keys[v])
            poll(&search.done, 2)
    return used


cdef int try_levels(
    Search* search,
    const Graph* graph,
    const uint32_t* levels,
    uint8_t* opened,
    line_t* line,
    score_t kind,
) except -1 nogil:
    # Record the highest lane at which each query passes, and mark the open brackets.
    cdef Graph own = graph[0]  # a copy, which the stores below cannot alias
    cdef uint32_t* result = search.result
    cdef uint32_t ceiling = UINT32_MAX, level, bottom, top
    cdef Py_ssize_t i, v
    cdef Query query
    cdef int passed
    for i in range(2):
        sweep(search, own.sides[i], own.first, <line_t*>own.sides[i].table, kind)
    levels += own.first
    bottom, top = levels[0], levels[own.lanes - 1]
    memset(own.failed, 0, own.count)
    for i in range(own.count):
        if not i & 1023:
            poll(&search.done, 1024)
        query = query_at(&own, i)
        v, level = query.vertex[0], result[query.pixel]
        if search.opening:
            ceiling = own.sides[0].keys[v]
        if (ceiling < bottom) | (level >= min(ceiling, top)):
            continue
        if (<score_t*>own.sides[0].gain)[v] < 0:
            continue
        passed = count_passed(search, &own, query, line, kind)
        if passed:
            result[query.pixel] = level = max(level, min(levels[passed - 1], ceiling))
            if passed < own.lanes and level < min(ceiling, levels[passed] - 1):
                own.failed[i], opened[passed] = passed, True
    return 0


cdef inline Query query_at(const Graph* graph, Py_ssize_t i) noexcept nogil:
    cdef Query query
    if graph.queries:
        return graph.queries[i]
    query.pixel = query.vertex[0] = i
    query.vertex[1] = graph.count - 1 - i
    query.demand[0] = query.demand[1] = 0
    return query


cdef int sweep(
    Search* search, Side side, int first, line_t* table, score_t kind
) except -1 nogil:
    cdef score_t[MAX_LANES] tail
    cdef score_t* base = <score_t*>side.base
    cdef Py_ssize_t v, at, link
    if not side.links.starts and side.links.count == 3:
        return sweep_plane(search, side, first, table, kind)
    for v in range(side.size - side.margin - 1, side.margin - 1, -1):
        lanes_fill(tail, base[v] if base else 0, sizeof(kind), sizeof(line_t))
        for link in range(first_link(&side.links, v), end_link(&side.links, v)):
            lanes_max(
                tail, &table[v + side.links.distances[link]],
                sizeof(kind), sizeof(line_t),
            )
        at = v * side.stride
        lanes_step(
            &table[v], tail, side.reached[at] - first,
            (<score_t*>side.gain)[at], (<score_t*>side.loss)[at],
            sizeof(kind), sizeof(line_t),
        )
        if not v & 1023:
            poll(&search.done, 2048)
    return 0


cdef int sweep_plane(
    Search* search, Side side, int first, line_t* table, score_t kind
) except -1 nogil:
    # The same for three steps, a cone in the plane, which stay in registers.
    cdef score_t[MAX_LANES] zeros, weights
    cdef line_t* near = table + side.links.distances[0]
    cdef line_t* middle = table + side.links.distances[1]
    cdef line_t* far = table + side.links.distances[2]
    cdef Py_ssize_t v, at, stop = side.size - side.margin, start
    lanes_fill(zeros, 0, sizeof(kind), sizeof(line_t))
    while stop > side.margin:
        start = max(stop - 4096, side.margin)
        for v in range(stop - 1, start - 1, -1):
            at = v * side.stride
            lanes_step(
                weights, zeros, side.reached[at] - first,
                (<score_t*>side.gain)[at], (<score_t*>side.loss)[at],
                sizeof(kind), sizeof(line_t),
            )
            lanes_extend(
                table + v, far + v, middle + v, near + v, weights,
                sizeof(kind), sizeof(line_t),
            )
        poll(&search.done, 4096)
        stop = start
    return 0


cdef inline int count_passed(
    const Search* search, const Graph* graph, Query query, line_t* line, score_t kind
) noexcept nogil:
    cdef score_t[MAX_LANES] ahead, behind
    cdef Py_ssize_t v = query.vertex[0]
    cdef int on = graph.sides[0].reached[v] - graph.first
    cdef int64_t gain = (<score_t*>graph.sides[0].gain)[v]
    cdef int64_t loss = (<score_t*>graph.sides[0].loss)[v]
    # Both paths hold the vertex, so one of them takes its weight back.
    line = <line_t*>graph.sides[0].table + v
    lanes_step(ahead, line, on, -gain, -loss, sizeof(kind), sizeof(line_t))
    line = <line_t*>graph.sides[1].table + query.vertex[1]
    if not search.opening:
        return lanes_reach(ahead, line, search.need, sizeof(kind), sizeof(line_t))
    # An opening asks only for levels at which the vertex is present. To count it so at
    # those above its key too settles most pixels, and makes the parts far smaller.
    lanes_step(behind, line, on, -gain, -loss, sizeof(kind), sizeof(line_t))
    return lanes_reach(ahead, behind, search.need - gain, sizeof(kind), sizeof(line_t))


cdef inline int64_t weight_at(
    const Side* side, Py_ssize_t v, int level, score_t kind
) noexcept nogil:
    cdef Py_ssize_t at = v * side.stride
    cdef int64_t gain = (<score_t*>side.gain)[at], loss = (<score_t*>side.loss)[at]
    return gain if level < side.reached[at] else -loss


cdef inline int64_t tail_at(
    const Graph* graph, int s, Py_ssize_t v, int lane, score_t kind
) noexcept nogil:
    cdef int64_t score = (<score_t*>graph.sides[s].table)[v * graph.lanes + lane]
    return score - weight_at(&graph.sides[s], v, graph.first + lane, kind)


cdef inline void* take(Graph* part, Py_ssize_t size) noexcept nogil:
    cdef char* start = part.free
    part.free += (size + LINE - 1) // LINE * LINE
    return start


cdef int make_part(
    Search* search, const Graph* graph, int lane, Graph* part, score_t kind
) except -1 nogil:
    # Make `part` for the bracket below `lane`; False if it does not fit. The last third
    # of the free memory is scratch for now, and later left to the parts of the part.
    cdef char* limit = graph.free + (search.end - graph.free) // (3 * LINE) * 2 * LINE
    cdef Py_ssize_t i = -1, size, width
    cdef Query query
    cdef int64_t tail
    cdef int s
    part.queries, part.count, part.free = <Query*>graph.free, 0, graph.free
    while (i := find(graph.failed, lane, i + 1, graph.count)) < graph.count:
        if (part.count + 1) * <Py_ssize_t>(sizeof(Query) + 1) > limit - graph.free:
            return False
        query = query_at(graph, i)
        for s in range(2):
            tail = tail_at(graph, s, query.vertex[s], lane - 1, kind)
            query.demand[1 - s] = search.need - tail
        part.queries[part.count] = query
        part.count += 1
    part.failed = <uint8_t*>(part.queries + part.count)
    take(part, part.count * (sizeof(Query) + 1))
    for s in range(2):
        if not extract(search, graph[0], s, lane, part, limit, kind):
            return False
    size = part.sides[0].size + part.sides[1].size
    width = LINE if (size + 2) * LINE <= limit - part.free else NARROW
    if size * width + 2 * LINE > limit - part.free:
        return False
    part.lanes = width // sizeof(kind)
    for s in range(2):
        part.sides[s].table = take(part, part.sides[s].size * width)
    return True


cdef int extract(
    Search* search,
    Graph graph,
    int s,
    int lane,
    Graph* part,
    char* limit,
    score_t kind,
) except -1 nogil:
    # Give `part` what side s needs for the levels between `lane` - 1 and `lane`.
    # A score matters only if it reaches the vertex's demand, which flows along edges.
    cdef Side side = graph.sides[s]
    cdef const score_t* bounds = <score_t*>side.table + lane - 1
    cdef uint8_t* pending = search.pending
    cdef int64_t* notes = search.notes
    cdef int64_t base, useful, demand
    cdef Py_ssize_t i, v, other, link, size = 0, edges = 0
    cdef Py_ssize_t reach = 0
    cdef bint live
    if not side.links.starts and side.links.count:
        reach = side.links.distances[side.links.count - 1]
    # The vertices that are kept grow from one end of the scratch, and their edges from
    # the other.
    cdef Kept* kept = <Kept*>limit
    cdef Py_ssize_t* ends = <Py_ssize_t*>search.end - 1
    for i in range(part.count):
        v = part.queries[i].vertex[s]
        pending[v], notes[v] = True, part.queries[i].demand[s]
    v = -1
    while (v := find(pending, 1, v + 1, side.size)) < side.size:
        link = end_link(&side.links, v) - first_link(&side.links, v)
        if edges + link >= ends - <Py_ssize_t*>(kept + size + 1):
            memset(pending + v, 0, side.size - v)
            return False
        base = tail_at(&graph, s, v, lane, kind)
        demand = notes[v] - weight_at(&side, v, graph.first + lane - 1, kind)
        kept[size], useful = Kept(v, edges, base), max(demand, base + 1)
        pending[v], notes[v] = False, size
        size += 1
        if reach:
            # A part winds through the rows of a grid, which no processor foresees.
            other = (v + reach) * side.stride
            prefetch(side.table, (v + 2 * reach) * NARROW)
            prefetch(notes, (v + 2 * reach) * sizeof(int64_t))
            prefetch(side.reached, other)
            prefetch(side.keys, other * sizeof(uint32_t))
            prefetch(side.gain, other * sizeof(kind))
            prefetch(side.loss, other * sizeof(kind))
        for link in range(first_link(&side.links, v), end_link(&side.links, v)):
            other = v + side.links.distances[link]
            live = bounds[other * graph.lanes] >= useful
            demand = notes[other] if pending[other] else INT64_MAX
            notes[other] = min(demand, useful | (INT64_MAX * (not live)))
            pending[other] |= live
            ends[-edges] = other
            edges += live
        if not size & 255:
            poll(&search.done, 4096)

    if not reserve(part, s, size, edges, sizeof(kind), limit):
        return False
    cdef Side own = part.sides[s]
    cdef Py_ssize_t* starts = <Py_ssize_t*>own.links.starts
    starts[size] = edges
    for i in range(size - 1, -1, -1):
        v = kept[i].vertex * side.stride
        starts[i], own.keys[i] = kept[i].first_edge, side.keys[v]
        (<score_t*>own.base)[i] = <score_t>kept[i].base
        (<score_t*>own.gain)[i] = (<score_t*>side.gain)[v]
        (<score_t*>own.loss)[i] = (<score_t*>side.loss)[v]
        for link in range(starts[i], starts[i + 1]):
            (<Py_ssize_t*>own.links.distances)[link] = notes[ends[-link]] - i
        poll(&search.done, 2)
    for i in range(part.count):
        part.queries[i].vertex[s] = notes[part.queries[i].vertex[s]]
    return True


cdef bint reserve(
    Graph* part, int s, Py_ssize_t size, Py_ssize_t edges, Py_ssize_t width, char* limit
) noexcept nogil:
    # Place the arrays of one side, but its table; False if they could pass `limit`.
    cdef Py_ssize_t index = sizeof(Py_ssize_t)
    cdef Side* side = &part.sides[s]
    if size * (index + 3 * width + 5) + edges * index + 8 * LINE > limit - part.free:
        return False
    side.size, side.margin, side.stride = size, 0, 1
    side.links.count = edges
    side.links.starts = <Py_ssize_t*>take(part, (size + 1) * index)
    side.links.distances = <Py_ssize_t*>take(part, edges * index)
    side.base = take(part, size * width)
    side.gain = take(part, size * width)
    side.loss = take(part, size * width)
    side.keys = <uint32_t*>take(part, size * 4)
    side.reached = <uint8_t*>take(part, size)
    return True
