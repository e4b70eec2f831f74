"""Plain path openings at a cost that does not grow with the length.

Both work on a flat layout, with the length of the longest path that ends at each pixel
(`behind`) and that starts there (`ahead`), capped at the length sought.
"""

import numpy as np

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from skimage_paths._kernels.common cimport poll

cdef extern from "count.h" nogil:
    enum:
        HAS_COUNT_PASS
        COUNT_LANES
    ctypedef struct count_t:
        uint8_t* inside
        uint16_t* behind
        uint16_t* ahead
        const ptrdiff_t* far
        ptrdiff_t steps
        uint16_t cap
    void count_pass(const count_t*, ptrdiff_t, ptrdiff_t, int sign, bint chained)
    void prefetch(const void*, ptrdiff_t)

ctypedef fused length_t:
    uint16_t
    uint32_t

cdef enum:
    BLOCK = 2048


def count(
    uint8_t[::1] inside,
    length_t[::1] behind,
    length_t[::1] ahead,
    const Py_ssize_t[::1] distances,
    Py_ssize_t start,
    Py_ssize_t stop,
    length_t length,
):
    """Open the set `inside` (0 or 1) in place, by two counting passes.

    `distances` ascend. `behind` and `ahead` are 0 outside ``start:stop``, and may be
    one array.
    """
    cdef length_t best[BLOCK]
    cdef const length_t* found
    cdef length_t* out
    cdef uint8_t* kept
    cdef Py_ssize_t i, at = start, size, done = 0
    # Within a block, only a step of 1 can lead from one pixel to another.
    cdef bint chained = distances[0] == 1
    cdef Py_ssize_t steps = distances.shape[0] - chained
    cdef const Py_ssize_t* far = &distances[0] + chained
    cdef Py_ssize_t block = min(far[0], BLOCK) if steps else BLOCK
    if length_t is uint16_t:
        if HAS_COUNT_PASS and steps and far[0] >= COUNT_LANES:
            passes = count_t(
                &inside[0], &behind[0], &ahead[0], <const ptrdiff_t*>far, steps, length
            )
            return count_by_vectors(passes, start, stop, chained)
    if block > 64:
        block -= block % 32  # whole vectors
    with nogil:
        while at < stop:
            size = min(block, stop - at)
            kept, out = &inside[at], &behind[at]
            best_neighbour(best, out, size, far, steps, -1)
            extend(best, kept, out, size, chained, -1)
            for i in range(size):
                out[i] = min(best[i], length)
            at += size
            poll(&done, size)
        while at > start:
            size = min(block, at - start)
            at -= size
            kept, found, out = &inside[at], &behind[at], &ahead[at]
            best_neighbour(best, out, size, far, steps, 1)
            extend(best, kept, out, size, chained, 1)
            for i in range(size):
                kept[i] = <length_t>(found[i] + best[i]) > length
            for i in range(size):
                out[i] = min(best[i], length)
            poll(&done, size)


cdef count_by_vectors(count_t passes, Py_ssize_t start, Py_ssize_t stop, bint chained):
    # The last vector may reach into the guards.
    cdef Py_ssize_t at = start, size, done = 0
    stop += (COUNT_LANES - (stop - start) % COUNT_LANES) % COUNT_LANES
    with nogil:
        while at < stop:
            size = min(stop - at, 16 * BLOCK)
            count_pass(&passes, at, size, 1, chained)
            at += size
            poll(&done, size >> 3)
        while at > start:
            size = min(at - start, 16 * BLOCK)
            at -= size
            count_pass(&passes, at, size, -1, chained)
            poll(&done, size >> 3)


cdef inline void best_neighbour(
    length_t* best,
    const length_t* lengths,
    Py_ssize_t size,
    const Py_ssize_t* distances,
    Py_ssize_t steps,
    Py_ssize_t sign,
) noexcept nogil:
    # Three neighbours to a pass; taking one twice does no harm.
    cdef const length_t* a
    cdef const length_t* b
    cdef const length_t* c
    cdef Py_ssize_t i, j
    if not steps:
        for i in range(size):
            best[i] = 0
    for j in range(0, steps, 3):
        a = lengths + sign * distances[j]
        b = lengths + sign * distances[min(j + 1, steps - 1)]
        c = lengths + sign * distances[min(j + 2, steps - 1)]
        if j == 0:
            for i in range(size):
                best[i] = max(a[i], b[i], c[i])
        else:
            for i in range(size):
                best[i] = max(a[i], b[i], c[i], best[i])


cdef inline void extend(
    length_t* best,
    const uint8_t* inside,
    const length_t* lengths,
    Py_ssize_t size,
    bint chained,
    Py_ssize_t sign,
) noexcept nogil:
    # Add each pixel to its best neighbour's path. The cap can wait: the type of the
    # lengths has room for BLOCK more.
    cdef Py_ssize_t i, j
    cdef ptrdiff_t run
    if not chained:
        for i in range(size):
            best[i] = <length_t>(best[i] + 1) * inside[i]
        return
    run = lengths[-1 if sign < 0 else size]
    for j in range(size):
        i = j if sign < 0 else size - 1 - j
        run = (max(run, <ptrdiff_t>best[i]) + 1) & -<ptrdiff_t>inside[i]
        best[i] = <length_t>run


cdef struct Front:
    const uint64_t* removed
    Py_ssize_t count
    uint32_t* result
    uint32_t* queue
    Py_ssize_t wrap
    Py_ssize_t* alive  # how many pixels still lie on a long path


def propagate(
    const uint64_t[::1] order,
    length_t[::1] behind,
    length_t[::1] ahead,
    uint32_t[::1] result,
    const Py_ssize_t[::1] distances,
    length_t length,
    Py_ssize_t budget,
):
    """Remove pixels from dark to bright, and lower `result` where one loses its path.

    This is the ordered propagation of Appleton and Talbot (2005). `order` holds
    ``key << 32 | position``, sorted, and `result` starts as the keys. Returns False if
    `budget` updates were not enough.
    """
    # A ring that holds each pixel at most once.
    cdef uint32_t[::1] queue = np.empty(1 << order.shape[0].bit_length(), np.uint32)
    cdef const Py_ssize_t[::1] back = np.negative(distances)
    cdef Py_ssize_t first = 0, last, soon, work, done = 0
    cdef Py_ssize_t total = order.shape[0], far = distances[distances.shape[0] - 1]
    cdef Py_ssize_t steps = distances.shape[0]
    cdef Py_ssize_t alive = total
    cdef Front front = Front(NULL, 0, &result[0], &queue[0], queue.shape[0] - 1, &alive)
    cdef bint any_alive
    cdef uint32_t key
    with nogil:
        while first < total and alive and budget >= 0:
            key = order[first] >> 32
            last, any_alive = first, False
            while last < total and order[last] >> 32 == key:
                prefetch(&behind[<uint32_t>order[min(last + 16, total - 1)]], 0)
                soon = <uint32_t>order[min(last + 6, total - 1)]
                if behind[soon]:
                    prefetch(&behind[soon + far], 0)
                    prefetch(&behind[soon - far], 0)
                    prefetch(&ahead[soon + far], 0)
                    prefetch(&ahead[soon], 0)
                    prefetch(&ahead[soon - far], 0)
                if behind[<uint32_t>order[last]]:
                    alive -= 1
                    any_alive = True
                last += 1
            front.removed, front.count = &order[first], last - first
            first = last
            if not any_alive:
                continue
            # A constant number of steps lets the compiler unroll the usual case.
            if steps == 3:
                work = shorten(&behind[0], &ahead[0], front, &distances[0], 3, length)
                work += shorten(&ahead[0], &behind[0], front, &back[0], 3, length)
            else:
                work = shorten(
                    &behind[0], &ahead[0], front, &distances[0], steps, length
                )
                work += shorten(&ahead[0], &behind[0], front, &back[0], steps, length)
            budget -= work
            poll(&done, 2 * work + 1)
    return not alive


cdef inline Py_ssize_t shorten(
    length_t* own,
    length_t* other,
    Front front,
    const Py_ssize_t* distances,
    Py_ssize_t steps,
    length_t cap,
) except -1 nogil:
    # Remove the pixels of one key and shorten the lengths `own` downstream of them.
    # A pixel left on no long path goes too: no surviving path can need it. The top bit
    # of a length marks a pixel that waits in the queue.
    cdef length_t waiting = <length_t>1 << (8 * sizeof(length_t) - 1)
    cdef length_t old, new, supported
    cdef uint32_t key = front.removed[0] >> 32
    cdef Py_ssize_t i = 0, j, at, head = 0, tail = 0, done = 0
    while True:
        if i < front.count:
            at = <uint32_t>front.removed[i]
            i += 1
            old, new = own[at] & ~waiting, 0
            if not old:
                continue
        elif head < tail:
            at = front.queue[head & front.wrap]
            head += 1
            poll(&done, 2)
            old, new = own[at] & ~waiting, 0
            for j in range(steps):
                new = max(new, <length_t>(own[at - distances[j]] & ~waiting))
            new = min(<length_t>(new + 1), old)
            if new == old:
                own[at] = old
                continue
            if new + (other[at] & ~waiting) <= cap:
                front.alive[0] -= 1
                front.result[at], new, other[at] = key, 0, 0
        else:
            return head
        own[at] = new
        # Only a neighbour whose length came through this pixel can change.
        supported = min(<length_t>(old + 1), cap)
        for j in range(steps):
            # Without a branch, which the processor could not predict.
            old = own[at + distances[j]]
            own[at + distances[j]] = old | waiting * (old == supported)
            front.queue[tail & front.wrap] = <uint32_t>(at + distances[j])
            tail += old == supported
