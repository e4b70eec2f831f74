"""The best score of a path through each vertex of an acyclic graph.

Vertices are in topological order. A sweep looks ahead, along the successors, or with
`backward` behind; the links of a backward sweep number the vertices from the far end.
"""

import numpy as np

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

from skimage_paths._kernels.common cimport poll
from skimage_paths._kernels.scores cimport Links, end_link, first_link, read_links

ctypedef fused sum_t:
    int16_t
    int32_t
    int64_t
    double

ctypedef fused wide_t:
    int64_t
    double

cdef enum:
    BLOCK = 256


def sort_topologically(const Py_ssize_t[::1] starts, const Py_ssize_t[::1] ends):
    """Return the vertices, each before its successors, and the longest path's length.

    Vertices on or after a cycle are left out.
    """
    cdef Py_ssize_t size = starts.shape[0] - 1, count = 0, head = 0, done = 0
    cdef Py_ssize_t v, edge, depth = 0, layer_end = 0
    cdef Py_ssize_t[::1] waiting = np.bincount(ends, minlength=size)
    cdef Py_ssize_t[::1] order = np.empty(size, np.intp)
    with nogil:
        for v in range(size):
            if not waiting[v]:
                order[count] = v
                count += 1
        while head < count:
            if head == layer_end:
                depth += 1
                layer_end = count
            v = order[head]
            head += 1
            for edge in range(starts[v], starts[v + 1]):
                waiting[ends[edge]] -= 1
                if not waiting[ends[edge]]:
                    order[count] = ends[edge]
                    count += 1
            poll(&done, 4 + starts[v + 1] - starts[v])
    return np.asarray(order)[:count], depth


cdef inline void chain(
    sum_t* tails,
    const sum_t* weights,
    Py_ssize_t count,
    Py_ssize_t sign,
    sum_t carry,
    sum_t cost,
) noexcept nogil:
    # Carry the best sum along the steps of 1, against the direction `sign`.
    cdef Py_ssize_t i = 0
    for _ in range(count):
        if cost and carry > 0:
            carry += cost
        carry = carry if carry > tails[i] else tails[i]
        tails[i] = carry
        carry += weights[i]
        i -= sign


def add_best_tails(
    const sum_t[::1] weights,
    sum_t[::1] total,
    sum_t[::1] scores,
    links,
    Py_ssize_t margin,
    bint backward,
    const sum_t[::1] bonus=None,
    const sum_t[::1] costs=None,
):
    """Add to `total` the highest sum of a path that goes on from each vertex.

    The empty path counts 0, and a path that stops at v earns ``bonus[v]``. On a grid,
    a step to a positive score adds its entry in `costs`. `scores` is scratch, with 0 in
    the `margin` at either end.
    """
    cdef Links graph = read_links(links)
    cdef Py_ssize_t size = weights.shape[0], stop = size - margin, block = 1, done = 0
    cdef Py_ssize_t sign = -1 if backward else 1, count, first, i, link
    cdef bint chained = False, rewarded = bonus is not None
    cdef sum_t[BLOCK] tails
    cdef sum_t carry, cost = 0, chain_cost = 0
    cdef const sum_t* source
    cdef sum_t* target
    if not graph.starts:
        # Within a block, only a distance of 1 ties one vertex to another.
        block = links.distances[links.distances > 1].min(initial=BLOCK)
        chained = 1 in links.distances
    with nogil:
        while stop > margin:
            count = min(block, stop - margin)
            first = size - stop if backward else stop - count
            for i in range(count):
                tails[i] = bonus[first + i] if rewarded else 0
            for link in range(first_link(&graph, stop - 1), end_link(&graph, stop - 1)):
                cost = 0 if costs is None else costs[link]
                if chained and graph.distances[link] == 1:
                    chain_cost = cost
                    continue
                source = &scores[first + sign * graph.distances[link]]
                for i in range(count):
                    carry = source[i]
                    if carry > 0:
                        carry += cost
                    tails[i] = carry if carry > tails[i] else tails[i]
            source, target = &weights[first], &scores[first]
            if chained:
                i = 0 if backward else count - 1
                carry = target[i + sign]
                if chain_cost:
                    chain(&tails[i], source + i, count, sign, carry, chain_cost)
                else:  # a constant, so that the cost is off the serial path
                    chain(&tails[i], source + i, count, sign, carry, <sum_t>0)
            for i in range(count):
                target[i] = tails[i] + source[i]
            target = &total[first]
            for i in range(count):
                target[i] += tails[i]
            stop -= count
            poll(&done, count + 4)


def join_best_tails(
    const wide_t[:, ::1] weights,
    wide_t[:, ::1] total,
    const uint8_t[::1] usable,
    links,
    bint backward,
    bint add,
):
    """Like `add_best_tails`, for rows that compare lexicographically.

    Rows join by their sum, or by their maximum if not `add`. The empty path is a row
    of zeros.
    """
    cdef Links graph = read_links(links)
    cdef Py_ssize_t size = weights.shape[0], width = weights.shape[1], done = 0
    cdef Py_ssize_t step, v, other, best, link, i
    cdef wide_t tail
    # The last row stays zero, and so do those of unusable vertices.
    cdef wide_t[:, ::1] scores = np.zeros((size + 1, width), np.asarray(total).dtype)
    with nogil:
        for step in range(size - 1, -1, -1):
            v = size - 1 - step if backward else step
            poll(&done, 8 * width)
            if not usable[v]:
                continue
            best = size
            for link in range(first_link(&graph, step), end_link(&graph, step)):
                other = v + (-1 if backward else 1) * graph.distances[link]
                i = 0
                while i < width - 1 and scores[other, i] == scores[best, i]:
                    i += 1
                if scores[other, i] > scores[best, i]:
                    best = other
            for i in range(width):
                tail = scores[best, i]
                scores[v, i] = tail + weights[v, i] if add else max(tail, weights[v, i])
                total[v, i] = tail + total[v, i] if add else max(tail, total[v, i])
