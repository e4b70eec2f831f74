"""The highest level at which each vertex lies on a closed walk of a given length."""

import numpy as np

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint32_t
from libc.stdlib cimport free, malloc

from skimage_paths._kernels.common cimport poll

ctypedef fused index_t:
    int32_t
    int64_t


# The ends of the walks from one vertex, with the best minimum key on the way there.
cdef struct Walks:
    const void* starts  # of the graph, in compressed rows
    const void* ends
    const uint32_t* keys
    void* front
    void* next_front
    uint32_t* levels  # 0 off the front
    uint32_t* next_levels
    Py_ssize_t count, done


def lower_levels(
    uint32_t[::1] result,
    const uint32_t[::1] keys,
    graphs,
    int64_t length,
    const index_t[::1] origins,
):
    """Lower `result`, an upper bound, to the best level of a closed walk at `origins`.

    `graphs` holds the starts and ends of the graph, and those of its reciprocal.
    """
    cdef Py_ssize_t size = keys.shape[0], i
    dtype = np.asarray(origins).dtype
    cdef index_t[:, :, ::1] fronts = np.empty((2, 2, size), dtype)
    cdef uint32_t[:, :, ::1] levels = np.zeros((2, 2, size), np.uint32)
    cdef const index_t[::1] starts, ends
    cdef Walks[2] sides
    cdef index_t v
    for i in range(2):
        starts, ends = graphs[i]
        sides[i] = Walks(
            &starts[0], &ends[0], &keys[0], &fronts[i, 0, 0], &fronts[i, 1, 0],
            &levels[i, 0, 0], &levels[i, 1, 0], 0, 0,
        )
    with nogil:
        for i in range(origins.shape[0]):
            v = origins[i]
            if not closes(sides, v, length, result[v]):
                result[v] = best_level(sides, v, length)


cdef int closes(
    Walks* sides, index_t origin, int64_t length, uint32_t level
) except -1 nogil:
    # Tell whether a closed walk of `length` stays at `level`. Shorter ones join up, so
    # the search stops once `length` is a sum of their lengths. For each remainder
    # modulo the shortest, `least` holds the least such sum.
    cdef int64_t* least = NULL
    cdef int64_t steps = 0, shortest = 0, r
    restart(sides, origin)
    try:
        while steps < length and sides[0].count and sides[1].count:
            advance(&sides[steps % 2], level, origin)
            steps += 1
            if not meet(sides, origin):
                continue
            if length % steps == 0:
                return True
            if not shortest:
                shortest, least = steps, <int64_t*>malloc(steps * sizeof(int64_t))
                if least == NULL:
                    with gil:
                        raise MemoryError
                for r in range(shortest):
                    least[r] = INT64_MAX if r else 0
            if steps < least[steps % shortest]:
                add_summand(least, shortest, steps)
                poll(&sides[0].done, 4 * shortest)
            if least[length % shortest] <= length:
                return True
        return False
    finally:
        free(least)


cdef void add_summand(int64_t* least, int64_t modulus, int64_t summand) noexcept nogil:
    # Going twice round each orbit passes its minimum, and then all that follows it.
    cdef int64_t first, r, after, lap, left = modulus
    for first in range(modulus):
        if not left:
            return
        r = first
        for lap in range(2):
            while True:
                after = (r + summand) % modulus
                if least[r] < least[after] - summand:
                    least[after] = least[r] + summand
                r, left = after, left - lap
                if r == first:
                    break


cdef int64_t best_level(Walks* sides, index_t origin, int64_t length) except -1 nogil:
    # Half a walk out meets half a walk back.
    cdef int64_t steps = 0
    restart(sides, origin)
    while steps < length and sides[0].count and sides[1].count:
        advance(&sides[steps % 2], 1, origin)
        steps += 1
    return meet(sides, origin)


cdef void restart(Walks* sides, index_t origin) noexcept nogil:
    cdef Py_ssize_t s, i
    cdef index_t* front
    for s in range(2):
        front = <index_t*>sides[s].front
        for i in range(sides[s].count):
            sides[s].levels[front[i]] = 0
        front[0], sides[s].count = origin, 1
        sides[s].levels[origin] = sides[s].keys[origin]


cdef int advance(Walks* walks, uint32_t floor, index_t kind) except -1 nogil:
    # Take one more step, to vertices at or above `floor`.
    cdef const index_t* starts = <const index_t*>walks.starts
    cdef index_t* front = <index_t*>walks.front
    cdef index_t* next_front = <index_t*>walks.next_front
    cdef uint32_t* levels = walks.levels
    cdef uint32_t* next_levels = walks.next_levels
    cdef Py_ssize_t i, edge, count = 0
    cdef index_t v, end
    cdef uint32_t level
    for i in range(walks.count):
        v = front[i]
        for edge in range(starts[v], starts[v + 1]):
            end = (<const index_t*>walks.ends)[edge]
            level = min(levels[v], walks.keys[end])
            if level >= floor and level > next_levels[end]:
                if not next_levels[end]:
                    next_front[count] = end
                    count += 1
                next_levels[end] = level
        levels[v] = 0
        poll(&walks.done, 1 + starts[v + 1] - starts[v])
    walks.front, walks.next_front, walks.count = next_front, front, count
    walks.levels, walks.next_levels = next_levels, levels
    return 0


cdef uint32_t meet(const Walks* sides, index_t kind) noexcept nogil:
    cdef uint32_t best = 0
    cdef Py_ssize_t i
    cdef index_t v
    for i in range(sides[1].count):
        v = (<index_t*>sides[1].front)[i]
        best = max(best, min(sides[0].levels[v], sides[1].levels[v]))
    return best
