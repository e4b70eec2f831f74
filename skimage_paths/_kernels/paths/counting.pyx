"""The binary path opening, at a cost that does not grow with the length.

On a flat layout it finds the length of the longest path that ends at each pixel
(`behind`) and that starts there (`ahead`), capped at the length sought.
"""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t, uint16_t

from skimage_paths._kernels.common cimport length_t, poll

cdef extern from "counting.h" nogil:
    enum:
        HAS_COUNT_PASS
        COUNT_LANES
    ctypedef struct count_t:
        uint8_t* inside
        uint16_t* behind
        uint16_t* ahead
        const ptrdiff_t* far
        const ptrdiff_t* costs
        ptrdiff_t steps
        uint16_t chain, least, cap
    void count_pass(const count_t*, ptrdiff_t, ptrdiff_t, int sign)

cdef enum:
    BLOCK = 2048


def count(
    uint8_t[::1] inside,
    length_t[::1] behind,
    length_t[::1] ahead,
    const Py_ssize_t[::1] distances,
    const Py_ssize_t[::1] costs,
    length_t least,
    length_t cap,
    Py_ssize_t start,
    Py_ssize_t stop,
):
    """Open the set `inside` (0 or 1) in place, by two counting passes.

    `distances` ascend. A single pixel has the length `least`, the highest of `costs`.
    `behind` and `ahead` are 0 outside ``start:stop``, and may be one array.
    """
    cdef length_t best[BLOCK]
    cdef const length_t* found
    cdef length_t* out
    cdef uint8_t* kept
    cdef Py_ssize_t i, at = start, size, done = 0
    # Within a block, only a step of 1 can lead from one pixel to another.
    cdef bint chained = distances[0] == 1
    cdef length_t chain = costs[0] if chained else 0, need = cap + least
    cdef Py_ssize_t steps = distances.shape[0] - chained
    cdef const Py_ssize_t* far = &distances[0] + chained
    cdef const Py_ssize_t* prices = &costs[0] + chained
    cdef Py_ssize_t block = min(far[0], BLOCK) if steps else BLOCK
    if length_t is uint16_t:
        if HAS_COUNT_PASS and steps and far[0] >= COUNT_LANES:
            passes = count_t(
                &inside[0], &behind[0], &ahead[0], <const ptrdiff_t*>far,
                <const ptrdiff_t*>prices, steps, chain, least, cap,
            )
            return count_by_vectors(passes, start, stop)
    if block > 64:
        block -= block % 32  # whole vectors
    with nogil:
        while at < stop:
            size = min(block, stop - at)
            kept, out = &inside[at], &behind[at]
            best_neighbour(best, out, size, far, prices, steps, -1)
            extend(best, kept, out, size, chain, cap, -1)
            for i in range(size):
                out[i] = best[i]
            at += size
            poll(&done, size)
        while at > start:
            size = min(block, at - start)
            at -= size
            kept, found, out = &inside[at], &behind[at], &ahead[at]
            best_neighbour(best, out, size, far, prices, steps, 1)
            extend(best, kept, out, size, chain, cap, 1)
            for i in range(size):
                kept[i] = <length_t>(found[i] + best[i]) >= need
            for i in range(size):
                out[i] = best[i]
            poll(&done, size)


cdef count_by_vectors(count_t passes, Py_ssize_t start, Py_ssize_t stop):
    # The last vector may reach into the guards.
    cdef Py_ssize_t at = start, size, done = 0
    stop += (COUNT_LANES - (stop - start) % COUNT_LANES) % COUNT_LANES
    with nogil:
        while at < stop:
            size = min(stop - at, 16 * BLOCK)
            count_pass(&passes, at, size, 1)
            at += size
            poll(&done, size >> 3)
        while at > start:
            size = min(at - start, 16 * BLOCK)
            at -= size
            count_pass(&passes, at, size, -1)
            poll(&done, size >> 3)


cdef inline void best_neighbour(
    length_t* best,
    const length_t* lengths,
    Py_ssize_t size,
    const Py_ssize_t* distances,
    const Py_ssize_t* costs,
    Py_ssize_t steps,
    Py_ssize_t sign,
) noexcept nogil:
    # Two neighbours to a pass; taking one twice does no harm.
    cdef const length_t* a
    cdef const length_t* b
    cdef length_t to_a, to_b
    cdef Py_ssize_t i, j, k
    for i in range(size):
        best[i] = 0
    for j in range(0, steps, 2):
        k = min(j + 1, steps - 1)
        a, to_a = lengths + sign * distances[j], costs[j]
        b, to_b = lengths + sign * distances[k], costs[k]
        for i in range(size):
            best[i] = max(<length_t>(a[i] + to_a), <length_t>(b[i] + to_b), best[i])


cdef inline void extend(
    length_t* best,
    const uint8_t* inside,
    const length_t* lengths,
    Py_ssize_t size,
    length_t chain,
    length_t cap,
    Py_ssize_t sign,
) noexcept nogil:
    # Turn the best neighbours into lengths; `chain` is the cost of a step of 1, or 0.
    cdef Py_ssize_t i, j
    cdef ptrdiff_t run
    if not chain:
        for i in range(size):
            best[i] = min(best[i], cap) * inside[i]
        return
    run = lengths[-1 if sign < 0 else size]
    for j in range(size):
        i = j if sign < 0 else size - 1 - j
        run = max(run + <ptrdiff_t>chain, <ptrdiff_t>best[i]) & -<ptrdiff_t>inside[i]
        best[i] = <length_t>min(run, <ptrdiff_t>cap)
