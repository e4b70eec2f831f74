"""The grey path opening by ordered propagation, from the lengths of `counting`."""

import numpy as np

from libc.stdint cimport uint32_t, uint64_t

from skimage_paths._kernels.common cimport length_t, poll, prefetch


cdef struct Front:
    const uint64_t* removed
    Py_ssize_t count
    uint32_t* result
    uint32_t* queue
    Py_ssize_t wrap
    Py_ssize_t* alive  # how many pixels still lie on a long path
    Py_ssize_t need  # what the two lengths of a pixel on such a path add up to


def propagate(
    const uint64_t[::1] order,
    length_t[::1] behind,
    length_t[::1] ahead,
    uint32_t[::1] result,
    const Py_ssize_t[::1] distances,
    const Py_ssize_t[::1] costs,
    Py_ssize_t least,
    length_t cap,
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
    cdef Front front = Front(
        NULL, 0, &result[0], &queue[0], queue.shape[0] - 1, &alive, cap + least
    )
    cdef const Py_ssize_t* onward = &distances[0]
    cdef const Py_ssize_t* prices = &costs[0]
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
            # Constants let the compiler unroll the usual case.
            if steps == 3 and least == 1:
                work = shorten(&behind[0], &ahead[0], front, onward, NULL, 3, cap)
                work += shorten(&ahead[0], &behind[0], front, &back[0], NULL, 3, cap)
            else:
                work = shorten(&behind[0], &ahead[0], front, onward, prices, steps, cap)
                work += shorten(
                    &ahead[0], &behind[0], front, &back[0], prices, steps, cap
                )
            budget -= work
            poll(&done, 2 * work + 1)
    return not alive


cdef inline Py_ssize_t shorten(
    length_t* own,
    length_t* other,
    Front front,
    const Py_ssize_t* distances,
    const Py_ssize_t* costs,
    Py_ssize_t steps,
    length_t cap,
) except -1 nogil:
    # Remove the pixels of one key and shorten the lengths `own` downstream of them.
    # A pixel left on no long path goes too: no surviving path can need it. The top bit
    # of a length marks a pixel that waits in the queue. Without `costs`, each is 1.
    cdef length_t waiting = <length_t>1 << (8 * sizeof(length_t) - 1)
    cdef length_t old, new, supported, next_length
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
                next_length = own[at - distances[j]] & ~waiting
                new = max(new, <length_t>(next_length + (costs[j] if costs else 1)))
            new = min(new, old)
            if new == old:
                own[at] = old
                continue
            if <Py_ssize_t>new + (other[at] & ~waiting) < front.need:
                front.alive[0] -= 1
                front.result[at], new, other[at] = key, 0, 0
        else:
            return head
        own[at] = new
        # Only a neighbour whose length came through this pixel can change.
        for j in range(steps):
            supported = min(<length_t>(old + (costs[j] if costs else 1)), cap)
            # Without a branch, which the processor could not predict.
            next_length = own[at + distances[j]]
            own[at + distances[j]] = next_length | waiting * (next_length == supported)
            front.queue[tail & front.wrap] = <uint32_t>(at + distances[j])
            tail += next_length == supported
