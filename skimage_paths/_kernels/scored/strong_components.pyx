"""The highest level at which each vertex is in a strong component of a fitting period.

The period of a component is the greatest common divisor of the lengths of its cycles.
Each edge falls inside a component at some level, which is found by halving the range
(Tarjan, "An improved algorithm for hierarchical clustering using strong components",
1983). The upper half goes first, and its components are single vertices in the lower.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from skimage_paths._kernels.common cimport poll

ctypedef fused index_t:
    int32_t
    int64_t

# The columns of `Forest.table`, which has a row per vertex. The vertices of a narrow
# range of levels are scattered, so all that a search needs of one shares a cache line.
cdef enum:
    PARENT  # in a union-find of the components
    EDGE  # the next edge for the search to follow
    LABEL  # its place in the search, and later its component; 0 if unseen
    COLUMNS

# The same for `Forest.periods`.
cdef enum:
    OFFSET  # steps from the parent to the vertex, modulo the period
    PERIOD  # of a root; 0 until it has a cycle
    MEMBER  # the next in a ring of the members, while the period does not fit
    PERIOD_COLUMNS

cdef enum:
    BLOCK = 4096  # edges between two polls
    SHORT = 4  # steps of a short cycle
    TRIES = 48  # edges on which to look for one


cdef struct Edges:
    void* tails
    void* heads
    void* levels  # the lower key of the two ends


cdef struct Forest:
    Py_ssize_t size, done
    int64_t length
    uint32_t* result
    void* table
    void* periods  # only with a `length`
    void* stack  # the search's path from one end, and open vertices from the other


def raise_levels(
    uint32_t[::1] result,
    const uint32_t[::1] keys,
    index_t[::1] tails,
    index_t[::1] heads,
    int64_t length,
):
    """Fill the zeroed `result`; the period must divide `length`, which may be 0.

    The edges lead from `tails` to `heads`, and get overwritten.
    """
    cdef Py_ssize_t size = keys.shape[0], count = tails.shape[0], v, e
    if not count:
        return
    dtype = np.asarray(tails).dtype
    cdef index_t[:, ::1] table = np.empty((size, COLUMNS), dtype)
    cdef Py_ssize_t rows = size if length else 1
    cdef index_t[:, ::1] periods = np.zeros((rows, PERIOD_COLUMNS), dtype)
    cdef index_t[::1] links = np.empty(count, dtype), stack = np.empty(size, dtype)
    cdef index_t[::1] levels = np.empty(count, dtype)
    cdef Edges edges = Edges(&tails[0], &heads[0], &levels[0])
    cdef Forest forest = Forest(
        size, 0, length, &result[0], &table[0, 0], &periods[0, 0], &stack[0]
    )
    with nogil:
        for v in range(size):
            table[v, <int>PARENT], table[v, <int>EDGE] = <index_t>v, -1
            if length:
                periods[v, <int>MEMBER] = <index_t>v
            poll(&forest.done, 1)
        for e in range(count):
            levels[e] = <index_t>min(keys[tails[e]], keys[heads[e]])
            poll(&forest.done, 1)
        if not length:
            contract_short_cycles(&forest, &keys[0], edges, &links[0], count)
        solve(&forest, edges, &links[0], count, 0, <uint32_t>-1)


cdef inline index_t* row(Forest* forest, index_t v) noexcept nogil:
    return <index_t*>forest.table + <Py_ssize_t>v * COLUMNS


cdef inline index_t* period_row(Forest* forest, index_t v) noexcept nogil:
    return <index_t*>forest.periods + <Py_ssize_t>v * PERIOD_COLUMNS


cdef int contract_short_cycles(
    Forest* forest, const uint32_t* keys, Edges edges, index_t* links, Py_ssize_t count
) except -1 nogil:
    # A vertex that is the lowest of some cycle keeps its key. Whenever one of its edges
    # is present, so is the cycle; so it can hand them all to its successor there.
    # That leaves few vertices of a photograph to the search.
    cdef const index_t* tails = <index_t*>edges.tails
    cdef const index_t* heads = <index_t*>edges.heads
    cdef index_t trail[SHORT]
    cdef index_t v, w
    cdef Py_ssize_t e, depth
    cdef bint higher
    for e in range(count):
        links[e], row(forest, tails[e])[EDGE] = row(forest, tails[e])[EDGE], <index_t>e
        poll(&forest.done, 1)
    for v in range(forest.size):
        depth, trail[0] = 0, row(forest, v)[EDGE]
        for _ in range(TRIES):
            while depth and trail[depth] < 0:
                depth -= 1
                trail[depth] = links[trail[depth]]
            if trail[depth] < 0:
                break
            w = heads[trail[depth]]
            if w == v:
                forest.result[v], row(forest, v)[PARENT] = keys[v], heads[trail[0]]
                break
            # Ties are broken by position, so that no two vertices join each other.
            higher = keys[w] > keys[v] or keys[w] == keys[v] and w < v
            if higher and depth + 1 < SHORT:
                depth += 1
                trail[depth] = row(forest, w)[EDGE]
            else:
                trail[depth] = links[trail[depth]]
        poll(&forest.done, TRIES)
    return 0


cdef int solve(
    Forest* forest,
    Edges edges,
    index_t* links,
    Py_ssize_t count,
    uint32_t lowest,
    uint32_t highest,
) except -1 nogil:
    # These edges fall inside a component at a level in [lowest, highest]; 0 is never.
    cdef index_t* tails = <index_t*>edges.tails
    cdef index_t* heads = <index_t*>edges.heads
    cdef index_t* levels = <index_t*>edges.levels
    cdef index_t tail, head, period
    cdef uint32_t low, high, level, middle
    cdef int64_t slip
    cdef Py_ssize_t e, kept
    cdef bint settled
    while True:
        kept, low, high, settled = 0, highest, lowest, True
        for e in range(count):
            if not e % BLOCK:
                poll(&forest.done, 16 * min(count, <Py_ssize_t>BLOCK))
            slip = find_ends(forest, tails[e], heads[e], &tail, &head)
            level = <uint32_t>levels[e]
            if not forest.length:
                # Only a period depends on where in its component an edge ends.
                if tail == head and forest.result[tail]:
                    continue
                if kept and tails[kept - 1] == tail and heads[kept - 1] == head:
                    kept -= 1
                    level = max(level, <uint32_t>levels[kept])
                tails[kept], heads[kept] = tail, head
            else:
                period = period_row(forest, tail)[PERIOD]
                if tail == head and (
                    forest.result[tail] or period and slip % period == 0
                ):
                    continue  # it can change nothing
                tails[kept], heads[kept] = tails[e], heads[e]
            levels[kept] = <index_t>level
            kept += 1
            settled &= forest.result[tail] != 0
            if level <= highest:
                low, high = min(low, level), max(high, level)
            row(forest, tail)[EDGE] = row(forest, head)[EDGE] = -1
            row(forest, tail)[LABEL] = row(forest, head)[LABEL] = 0
        if not kept or not lowest and (settled or not high):
            return 0
        count, lowest = kept, low if lowest else 0
        if settled or lowest == high:
            for e in range(count):
                merge(forest, tails[e], heads[e], high)
                poll(&forest.done, 8)
            return 0
        middle = high - (high - low) // 2
        edges = Edges(tails, heads, levels)
        label_components(forest, edges, links, count, middle)
        for e in range(count):
            tail, head = root_of(forest, tails[e]), root_of(forest, heads[e])
            tails[e] ^= -<index_t>(
                (<uint32_t>levels[e] >= middle)
                & (row(forest, tail)[LABEL] == row(forest, head)[LABEL])
            )
        poll(&forest.done, 4 * count)
        partition(heads, tails, links, count)
        partition(levels, tails, links, count)
        kept = partition(tails, tails, links, count)
        for e in range(kept):
            tails[e] = ~tails[e]
        solve(forest, edges, links, kept, middle, high)
        tails, heads, levels = tails + kept, heads + kept, levels + kept
        count, highest = count - kept, middle - 1


cdef Py_ssize_t partition(
    index_t* values, const index_t* marks, index_t* scratch, Py_ssize_t count
) noexcept nogil:
    # Move the values with negative marks to the front, and count them. Both groups keep
    # their order, in which the edges visit memory.
    cdef Py_ssize_t e, front = 0
    cdef index_t value
    cdef bint marked
    for e in range(count):
        value, marked = values[e], marks[e] < 0
        values[front] = scratch[e - front] = value
        front += marked
    memcpy(values + front, scratch, (count - front) * sizeof(index_t))
    return front


cdef inline index_t find(Forest* forest, index_t v, int64_t* steps) noexcept nogil:
    # Return the root of v, and add the steps from there to v.
    cdef index_t parent = row(forest, v)[PARENT]
    while parent != v:
        if forest.length:
            period_row(forest, v)[OFFSET] += period_row(forest, parent)[OFFSET]
            steps[0] += period_row(forest, v)[OFFSET]
        row(forest, v)[PARENT] = parent = row(forest, parent)[PARENT]
        v, parent = parent, row(forest, parent)[PARENT]
    return v


cdef inline index_t root_of(Forest* forest, index_t end) noexcept nogil:
    # Without a length, `solve` has moved the ends of its edges to their roots.
    cdef int64_t steps = 0
    return find(forest, end, &steps) if forest.length else end


cdef inline int64_t find_ends(
    Forest* forest, index_t start, index_t end, index_t* tail, index_t* head
) noexcept nogil:
    # Find the roots of an edge's ends, and return the steps from one to the other.
    cdef int64_t there = 1, back = 0
    tail[0], head[0] = find(forest, start, &there), find(forest, end, &back)
    return there - back


cdef void merge(
    Forest* forest, index_t start, index_t end, uint32_t level
) noexcept nogil:
    # Put an edge inside a component. Its members get `level` once the period fits.
    cdef index_t tail, head, v
    cdef int64_t slip = find_ends(forest, start, end, &tail, &head), other, common
    # The lower number stays the root, which keeps the trees flat enough.
    cdef index_t root = min(tail, head), child = max(tail, head)
    cdef int side
    row(forest, child)[PARENT] = root
    if not forest.length:
        forest.result[tail] = forest.result[tail] or level
        forest.result[head] = forest.result[head] or level
        return
    other = max(slip, -slip) if tail == head else period_row(forest, head)[PERIOD]
    common = period_row(forest, tail)[PERIOD]
    while other:
        common, other = other, common % other
    period_row(forest, root)[PERIOD] = <index_t>common
    if tail != head:
        period_row(forest, child)[OFFSET] = <index_t>(slip if root == tail else -slip)
    if common and forest.length % common == 0:
        for side in range(2):
            v = head if side else tail
            while not forest.result[v]:
                forest.result[v] = level
                v = period_row(forest, v)[MEMBER]
    elif tail != head:
        v = period_row(forest, tail)[MEMBER]
        period_row(forest, tail)[MEMBER] = period_row(forest, head)[MEMBER]
        period_row(forest, head)[MEMBER] = v


cdef int label_components(
    Forest* forest, Edges edges, index_t* links, Py_ssize_t count, uint32_t level
) except -1 nogil:
    # Label the roots by the strong components of the edges that reach `level` (Pearce,
    # "A space-efficient algorithm for finding strongly connected components", 2016).
    # On the stack, a vertex is complemented once it cannot be the first of its own.
    cdef const index_t* tails = <index_t*>edges.tails
    cdef const index_t* heads = <index_t*>edges.heads
    cdef const index_t* levels = <index_t*>edges.levels
    cdef index_t* stack = <index_t*>forest.stack
    cdef index_t* own
    cdef index_t v, w, edge, label, place = 0, component = <index_t>(forest.size + 1)
    cdef Py_ssize_t e, depth, waiting = forest.size
    cdef bint leads
    for e in range(count):
        own = row(forest, root_of(forest, tails[e]))
        links[e] = edge = own[EDGE]
        own[EDGE] = <index_t>e if <uint32_t>levels[e] >= level else edge
    poll(&forest.done, 4 * count)
    for e in range(count):
        v = root_of(forest, tails[e])
        own = row(forest, v)
        if own[LABEL] or own[EDGE] < 0:
            continue
        place += 1
        depth, edge, label, leads = 0, own[EDGE], place, True
        own[LABEL] = label
        while True:
            if edge >= 0:
                w = root_of(forest, heads[edge])
                edge = links[edge]
                if row(forest, w)[LABEL]:
                    leads &= row(forest, w)[LABEL] >= label
                    label = min(label, row(forest, w)[LABEL])
                    continue
                own[EDGE], own[LABEL], stack[depth] = edge, label, v if leads else ~v
                depth, place, v, own = depth + 1, place + 1, w, row(forest, w)
                edge, label, leads = own[EDGE], place, True
                own[LABEL] = label
                poll(&forest.done, 8)
                continue
            if leads:
                while waiting < forest.size:
                    if row(forest, stack[waiting])[LABEL] < label:
                        break
                    row(forest, stack[waiting])[LABEL] = component
                    waiting, place = waiting + 1, place - 1
                label, component, place = component, component - 1, place - 1
            else:
                waiting -= 1
                stack[waiting] = v
            own[LABEL] = label
            if not depth:
                break
            depth -= 1
            v = max(stack[depth], ~stack[depth])
            own = row(forest, v)
            leads = (stack[depth] >= 0) & (label >= own[LABEL])
            edge, label = own[EDGE], min(label, own[LABEL])
    return 0
