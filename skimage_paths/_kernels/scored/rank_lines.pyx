"""The scale-invariant rank along lines: binary in O(n), grey in O(n log n)."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint32_t

from skimage_paths._kernels.common cimport poll
from skimage_paths._kernels.scores cimport score_t

cdef enum:
    TILE = 256  # lines that lie side by side and are scored together
    STRETCH = 65536  # samples between two polls


def binary(
    const uint8_t[:, :, ::1] states,
    uint8_t[:, :, ::1] out,
    const score_t[::1] weights,
    score_t need,
    Py_ssize_t first,
    Py_ssize_t stop,
):
    """Mark the samples in an interval along axis 1 whose weights sum to `need`.

    A sample weighs ``weights[state]``, for a state of 0, 1 or 2. Only the positions
    from `first` to `stop` on the last axis are done.
    """
    cdef Py_ssize_t size = states.shape[1], stride = states.shape[2], done = 0
    cdef Py_ssize_t width = min(TILE, stop - first), plane, column
    cdef score_t[::1] heads = np.empty(size * max(width, 2), np.asarray(weights).dtype)
    with nogil:
        for plane in range(states.shape[0]):
            column = first
            while column < stop:
                if stride == 1:
                    one_line(
                        &states[plane, 0, 0], &out[plane, 0, 0], size,
                        &weights[0], need, &heads[0], &done,
                    )
                else:
                    many_lines(
                        &states[plane, 0, column], &out[plane, 0, column], size, stride,
                        min(width, stop - column), &weights[0], need, &heads[0], &done,
                    )
                column += width


cdef inline score_t weigh(
    uint8_t state, score_t gap, score_t gain, score_t barrier
) noexcept nogil:
    # Two tests for equality would become a `switch`, which clang does not vectorise.
    cdef score_t usable = gain if state else gap
    return barrier if state > 1 else usable


cdef int one_line(
    const uint8_t* states,
    uint8_t* out,
    Py_ssize_t size,
    const score_t* weights,
    score_t need,
    score_t* heads,
    Py_ssize_t* done,
) except -1 nogil:
    cdef int64_t head = 0, tail = 0
    cdef score_t score
    cdef score_t* tails = heads + size
    cdef score_t gap = weights[0], gain = weights[1], barrier = weights[2]
    cdef Py_ssize_t i, start = 0, stop
    # The two scans share a loop, so that each runs while the other waits on its carry.
    while start < size:
        stop = min(start + STRETCH, size)
        for i in range(start, stop):
            heads[i], tails[size - 1 - i] = <score_t>head, <score_t>tail
            head = max(head + weights[states[i]], 0)
            tail = max(tail + weights[states[size - 1 - i]], 0)
        poll(done, stop - start)
        start = stop
    for i in range(size):
        score = heads[i] + weigh(states[i], gap, gain, barrier)
        out[i] = <score_t>(score + tails[i]) >= need
    return 0


cdef int many_lines(
    const uint8_t* states,
    uint8_t* out,
    Py_ssize_t size,
    Py_ssize_t stride,
    Py_ssize_t width,
    const score_t* weights,
    score_t need,
    score_t* heads,
    Py_ssize_t* done,
) except -1 nogil:
    cdef score_t[TILE] carry
    cdef score_t gap = weights[0], gain = weights[1], barrier = weights[2]
    cdef score_t score, zero = 0
    cdef Py_ssize_t i, j
    cdef uint8_t state
    for j in range(width):
        carry[j] = 0
    for i in range(size):
        for j in range(width):
            state = states[i * stride + j]
            heads[i * width + j] = carry[j]
            score = carry[j] + weigh(state, gap, gain, barrier)
            carry[j] = max(score, zero)
        poll(done, 1 + width // 4)
    for j in range(width):
        carry[j] = 0
    for i in range(size - 1, -1, -1):
        for j in range(width):
            state = states[i * stride + j]
            score = carry[j] + weigh(state, gap, gain, barrier)
            out[i * stride + j] = <score_t>(score + heads[i * width + j]) >= need
            carry[j] = max(score, zero)
        poll(done, 1 + width // 4)
    return 0


# The grey algorithm halves the range of levels. Within a range, a sample matters by
# itself only if its key lies there or its answer does; each run of the others shrinks
# to three numbers. So every depth of the search costs O(n), in sequential passes, where
# the persistent trees of Gronde et al. take O(n log n) memory.

cdef struct Run:
    int64_t total, prefix, suffix  # the sum, and the best sums from either end


cdef struct Node:
    Run before  # the samples between the last node and this one
    int64_t gain, loss
    Py_ssize_t index  # of the sample if its answer is in the range, or else -1
    uint32_t key
    uint8_t passed


cdef struct Search:
    int64_t need, barrier
    bint opening
    uint32_t* out
    int64_t* heads
    Py_ssize_t done


def grey(
    const uint32_t[:, ::1] keys,
    uint32_t[:, ::1] out,
    const int64_t[:, :] gain,
    const int64_t[:, :] loss,
    int64_t need,
    int64_t barrier,
    uint32_t highest,
    bint opening,
):
    """Find in each row the highest level at which a sample's interval scores `need`.

    It is 0 if there is none. `barrier` exceeds every score. With `opening`, a
    level above the sample's own key is not exact.
    """
    cdef Py_ssize_t size = keys.shape[1], row, i
    cdef int64_t[::1] heads = np.empty(size + 1, np.int64)
    cdef Search search = Search(need, barrier, opening, NULL, &heads[0], 0)
    # A copied half has at most half of the keys and answers in nodes, and passes on at
    # most two thirds of them; so all the copies fit in 3 n, and 32 ends.
    cdef int64_t[::1] memory = np.empty((4 * size + 40) * sizeof(Node) // 8, np.int64)
    cdef Node* nodes = <Node*>&memory[0]
    cdef Run empty = Run(0, 0, 0)
    with nogil:
        for row in range(keys.shape[0]):
            for i in range(size):
                nodes[i] = Node(empty, gain[row, i], loss[row, i], i, keys[row, i], 0)
            nodes[size].before = empty
            search.out = &out[row, 0]
            solve(&search, nodes, size, 0, highest)


cdef inline int64_t weight(const Node* node, uint32_t level) noexcept nogil:
    return node.gain - (node.gain + node.loss) * (node.key < level)


cdef int solve(
    Search* search, Node* nodes, Py_ssize_t size, uint32_t lowest, uint32_t highest
) except -1 nogil:
    # The answers lie in [lowest, highest]. ``nodes[size]`` holds only the last run,
    # and the memory after it is free.
    cdef Py_ssize_t i
    cdef Py_ssize_t[2] sizes, queries  # of the lower and the upper half
    cdef uint32_t[2] lows, highs
    cdef uint32_t middle
    cdef int64_t carry
    cdef Node* node
    cdef Node* copy
    cdef int half, small
    cdef bint below, above, asks
    while lowest < highest:
        middle = highest - (highest - lowest) // 2
        lows[0] = highs[0] = lowest
        lows[1] = highs[1] = highest
        carry = 0
        for i in range(size):
            node = &nodes[i]
            carry = max(carry + node.before.total, node.before.suffix)
            search.heads[i] = carry
            carry = max(carry + weight(node, middle), 0)
            highs[0] = max(highs[0], node.key if node.key < middle else lowest)
            lows[1] = min(lows[1], node.key if node.key >= middle else highest)
            poll(&search.done, 8)
        sizes[0] = sizes[1] = queries[0] = queries[1] = 0
        carry = nodes[size].before.prefix
        for i in range(size - 1, -1, -1):
            node = &nodes[i]
            carry += weight(node, middle)
            node.passed = carry + search.heads[i] >= search.need
            carry = max(max(carry, 0) + node.before.total, node.before.prefix)
            if search.opening & node.passed & (node.key <= lows[1]) & (node.index >= 0):
                search.out[node.index] = node.key
                node.index = -1
            asks = node.index >= 0
            above, below = asks & node.passed, asks & (not node.passed)
            queries[0] += below
            queries[1] += above
            sizes[0] += below | varies(node, lows[0], highs[0])
            sizes[1] += above | varies(node, lows[1], highs[1])

        # Copying the smaller half, and shrinking the other in place, bounds the memory.
        small = sizes[1] < sizes[0]
        if queries[small]:
            copy = nodes + size + 1
            shrink(search, nodes, size, copy, small, lows[small], highs[small])
            solve(search, copy, sizes[small], lows[small], highs[small])
        half = 1 - small
        if not queries[half]:
            return 0
        lowest, highest = lows[half], highs[half]
        shrink(search, nodes, size, nodes, half, lowest, highest)
        size = sizes[half]
    for i in range(size):
        if nodes[i].index >= 0:
            search.out[nodes[i].index] = lowest
    return 0


cdef inline bint varies(
    const Node* node, uint32_t lowest, uint32_t highest
) noexcept nogil:
    return (lowest < node.key) & (node.key < highest)


cdef inline Run join(Run first, Run second, int64_t barrier) noexcept nogil:
    return Run(
        max(first.total + second.total, -barrier),
        max(first.prefix, first.total + second.prefix),
        max(second.suffix, first.suffix + second.total),
    )


cdef void shrink(
    const Search* search,
    const Node* nodes,
    Py_ssize_t size,
    Node* out,
    bint passed,
    uint32_t lowest,
    uint32_t highest,
) noexcept nogil:
    # Keep the nodes of one half, and fold the others into runs.
    cdef Run run = Run(0, 0, 0)
    cdef Py_ssize_t i, index
    cdef int64_t score, barrier = search.barrier
    for i in range(size):
        run = join(run, nodes[i].before, barrier)
        index = nodes[i].index if nodes[i].passed == passed else -1
        if (index >= 0) | varies(&nodes[i], lowest, highest):
            out[0] = Node(run, nodes[i].gain, nodes[i].loss, index, nodes[i].key, False)
            out += 1
            run = Run(0, 0, 0)
        else:
            score = weight(&nodes[i], highest)
            run = join(run, Run(score, max(score, 0), max(score, 0)), barrier)
    out.before = join(run, nodes[size].before, barrier)
