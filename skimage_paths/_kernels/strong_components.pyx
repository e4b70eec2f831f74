"""The highest level at which each vertex is in a strong component of a fitting period.

The period of a component is the greatest common divisor of the lengths of its cycles.
Each edge falls inside a component at some level, which is found by halving the range
(Tarjan, "An improved algorithm for hierarchical clustering using strong components",
1983). The upper half goes first, and its components are single vertices in the lower.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport poll

ctypedef fused index_t:
    int32_t
    int64_t

# The rows of `Forest.table`, each with an index per vertex.
cdef enum:
    PARENT  # in a union-find of the components
    OFFSET  # steps from the parent to the vertex, modulo the period
    PERIOD  # of a root; 0 until it has a cycle
    MEMBER  # the next in a ring of the members, while the period does not fit
    EDGE  # the next edge for the search to follow
    LABEL  # its place in the search, and later its component; 0 if unseen
    STACK  # the search's path from one end, and open vertices from the other
    ROWS


cdef struct Forest:
    Py_ssize_t size, done
    int64_t length
    const uint32_t* keys
    uint32_t* result
    void* table
    uint8_t* leads  # whether the vertex may still be the first of its component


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
    cdef Py_ssize_t size = keys.shape[0], count = tails.shape[0], v
    if not count:
        return
    dtype = np.asarray(tails).dtype
    cdef index_t[::1] table = np.zeros(ROWS * size, dtype)
    cdef index_t[::1] links = np.empty(count, dtype)
    leads = np.empty(size, np.uint8)
    cdef Forest forest = Forest(
        size, 0, length, &keys[0], &result[0], &table[0], <uint8_t*>address(leads)
    )
    with nogil:
        for v in range(size):
            table[PARENT * size + v] = table[MEMBER * size + v] = <index_t>v
            poll(&forest.done, 1)
        solve(&forest, &tails[0], &heads[0], &links[0], count, 0, <uint32_t>-1)


cdef int solve(
    Forest* forest,
    index_t* tails,
    index_t* heads,
    index_t* links,
    Py_ssize_t count,
    uint32_t lowest,
    uint32_t highest,
) except -1 nogil:
    # These edges fall inside a component at a level in [lowest, highest]; 0 is never.
    cdef index_t* period = <index_t*>forest.table + PERIOD * forest.size
    cdef index_t* label = <index_t*>forest.table + LABEL * forest.size
    cdef index_t tail, head
    cdef uint32_t low, high, level, middle
    cdef int64_t slip
    cdef Py_ssize_t e, kept
    cdef bint settled
    while True:
        kept, low, high, settled = 0, highest, lowest, True
        for e in range(count):
            poll(&forest.done, 4)
            slip = find_ends(forest, tails[e], heads[e], &tail, &head)
            if tail == head and (
                forest.result[tail] or period[tail] and slip % period[tail] == 0
            ):
                continue  # it can change nothing
            settled &= forest.result[tail] != 0
            level = min(forest.keys[tails[e]], forest.keys[heads[e]])
            if level <= highest:
                low, high = min(low, level), max(high, level)
            tails[kept], heads[kept] = tails[e], heads[e]
            kept += 1
        if not kept or not lowest and (settled or not high):
            return 0
        count, lowest = kept, low if lowest else 0
        if settled or lowest == high:
            for e in range(count):
                merge(forest, tails[e], heads[e], high)
                poll(&forest.done, 8)
            return 0
        middle = high - (high - low) // 2
        label_components(forest, tails, heads, links, count, middle)
        for e in range(count):
            poll(&forest.done, 4)
            if min(forest.keys[tails[e]], forest.keys[heads[e]]) >= middle:
                find_ends(forest, tails[e], heads[e], &tail, &head)
                if label[tail] == label[head]:
                    tails[e] = ~tails[e]
        partition(heads, tails, links, count)
        kept = partition(tails, tails, links, count)
        for e in range(kept):
            tails[e] = ~tails[e]
        solve(forest, tails, heads, links, kept, middle, high)
        tails, heads = tails + kept, heads + kept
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
    cdef index_t* parent = <index_t*>forest.table + PARENT * forest.size
    cdef index_t* offset = <index_t*>forest.table + OFFSET * forest.size
    while parent[v] != v:
        offset[v] += offset[parent[v]]
        steps[0] += offset[v]
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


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
    cdef index_t* table = <index_t*>forest.table
    cdef index_t* period = table + PERIOD * forest.size
    cdef index_t* member = table + MEMBER * forest.size
    cdef index_t tail, head, root, v
    cdef int64_t slip = find_ends(forest, start, end, &tail, &head)
    cdef int64_t other = max(slip, -slip) if tail == head else period[head]
    cdef int64_t common = period[tail]
    cdef int side
    while other:
        common, other = other, common % other
    # The lower number stays the root, which keeps the trees flat enough.
    root = min(tail, head)
    period[root] = <index_t>common
    if tail != head:
        table[PARENT * forest.size + max(tail, head)] = root
        table[OFFSET * forest.size + max(tail, head)] = <index_t>(
            slip if root == tail else -slip
        )
    if common and forest.length % common == 0:
        for side in range(2):
            v = head if side else tail
            while not forest.result[v]:
                forest.result[v] = level
                v = member[v]
    elif tail != head:
        member[tail], member[head] = member[head], member[tail]


cdef int label_components(
    Forest* forest,
    const index_t* tails,
    const index_t* heads,
    index_t* links,
    Py_ssize_t count,
    uint32_t level,
) except -1 nogil:
    # Label the roots by the strong components of the edges that reach `level` (Pearce,
    # "A space-efficient algorithm for finding strongly connected components", 2016).
    cdef index_t* edge = <index_t*>forest.table + EDGE * forest.size
    cdef index_t* label = <index_t*>forest.table + LABEL * forest.size
    cdef index_t* stack = <index_t*>forest.table + STACK * forest.size
    cdef index_t v, w, place = 0, component = <index_t>(forest.size + 1)
    cdef Py_ssize_t e, depth, waiting = forest.size
    cdef int64_t steps = 0
    for e in range(count):
        find_ends(forest, tails[e], heads[e], &v, &w)
        edge[v] = edge[w] = -1
        label[v] = label[w] = 0
        poll(&forest.done, 4)
    for e in range(count):
        if min(forest.keys[tails[e]], forest.keys[heads[e]]) >= level:
            v = find(forest, tails[e], &steps)
            links[e], edge[v] = edge[v], <index_t>e
        poll(&forest.done, 4)
    for e in range(count):
        stack[0] = v = find(forest, tails[e], &steps)
        depth = not label[v]
        while depth:
            poll(&forest.done, 4)
            v = stack[depth - 1]
            if not label[v]:
                place += 1
                label[v], forest.leads[v] = place, True
            if edge[v] >= 0:
                w = find(forest, heads[edge[v]], &steps)
                if not label[w]:
                    stack[depth] = w
                    depth += 1
                    continue
                edge[v] = links[edge[v]]
                if label[w] < label[v]:
                    label[v], forest.leads[v] = label[w], False
                continue
            depth -= 1
            if not forest.leads[v]:
                waiting -= 1
                stack[waiting] = v
                continue
            while waiting < forest.size and label[v] <= label[stack[waiting]]:
                label[stack[waiting]] = component
                waiting, place = waiting + 1, place - 1
            label[v] = component
            component, place = component - 1, place - 1
    return 0
