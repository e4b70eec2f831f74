"""A reconstruction cut down to a few pixels, joined by links that each have a level.

A link lets a value pass, but no higher than its level.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint64_t

from skimage_paths._kernels.common cimport poll


cdef inline Py_ssize_t find(Py_ssize_t* roots, Py_ssize_t node) noexcept nogil:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


def link(
    const Py_ssize_t[::1] order,
    const Py_ssize_t[::1] steps,
    const uint8_t[::1] kept,
    Py_ssize_t[:, ::1] links,
):
    """Join the `kept` pixels as the pixels in `order`, highest first, connect them.

    Each row of `links` gets two kept pixels and the pixel that has the link's level.
    Returns the number of rows, which is less than that of the kept pixels.
    """
    cdef Py_ssize_t[::1] roots = np.full(kept.shape[0], -1, np.intp)
    cdef Py_ssize_t i, k, pixel, own, other, count = 0, done = 0
    with nogil:
        for i in range(order.shape[0]):
            own = pixel = order[i]
            roots[pixel] = pixel
            for k in range(steps.shape[0]):
                if roots[pixel + steps[k]] < 0:
                    continue
                other = find(&roots[0], pixel + steps[k])
                if other == own:
                    continue
                # The root of a component is a kept pixel if it has any.
                if kept[own] and kept[other]:
                    links[count, 0], links[count, 1] = own, other
                    links[count, 2] = pixel
                    count += 1
                elif kept[own]:
                    own, other = other, own
                roots[own] = other
                own = other
            poll(&done, 8 * steps.shape[0])
    return count


def spread(
    const Py_ssize_t[:, ::1] ends, const uint64_t[::1] levels, uint64_t[::1] values
):
    """Raise `values` as far as the links, highest first, carry one to another."""
    # Kruskal's tree: node `count + i` is the component that link `i` makes.
    cdef Py_ssize_t count = values.shape[0], nodes = count + levels.shape[0]
    cdef Py_ssize_t[::1] roots = np.arange(nodes, dtype=np.intp)
    cdef Py_ssize_t[::1] parents = np.arange(nodes, dtype=np.intp)
    cdef uint64_t[::1] best = np.zeros(nodes, np.uint64)
    cdef Py_ssize_t node, one, other, done = 0
    with nogil:
        best[:count] = values
        for node in range(count, nodes):
            one = find(&roots[0], ends[node - count, 0])
            other = find(&roots[0], ends[node - count, 1])
            roots[one] = roots[other] = parents[one] = parents[other] = node
            best[node] = max(best[one], best[other])
            poll(&done, 16)
        for node in range(nodes - 1, -1, -1):
            if node >= count:
                best[node] = min(best[node], levels[node - count])
            best[node] = max(best[node], best[parents[node]])
            poll(&done, 4)
        values[:] = best[:count]
