"""Maxima along the edges of a graph in compressed rows."""

from skimage_paths._kernels.common cimport key_t, poll


cdef inline key_t best_neighbour(
    const Py_ssize_t* starts, const Py_ssize_t* ends, const key_t* values, Py_ssize_t i
) noexcept nogil:
    cdef Py_ssize_t edge
    cdef key_t best = 0
    for edge in range(starts[i], starts[i + 1]):
        best = max(best, values[ends[edge]])
    return best


def gather(
    const Py_ssize_t[::1] starts,
    const Py_ssize_t[::1] ends,
    const key_t[::1] values,
    key_t[::1] out,
):
    """Raise each element of `out` to the largest value among its successors."""
    cdef Py_ssize_t i, done = 0
    if not ends.shape[0]:
        return
    with nogil:
        for i in range(values.shape[0]):
            out[i] = max(out[i], best_neighbour(&starts[0], &ends[0], &values[0], i))
            poll(&done, 1)


def settle(const Py_ssize_t[::1] starts, const Py_ssize_t[::1] ends, key_t[::1] values):
    """Lower each value to that of the best endless walk from there."""
    cdef Py_ssize_t i, j, size = values.shape[0], done = 0
    cdef bint changed = True, descending = False
    cdef key_t best
    if not ends.shape[0]:
        values[:] = 0
        return
    with nogil:
        # Updating in place, in alternate directions, carries a change far in one pass.
        while changed:
            changed, descending = False, not descending
            for j in range(size):
                i = size - 1 - j if descending else j
                best = best_neighbour(&starts[0], &ends[0], &values[0], i)
                if best < values[i]:
                    values[i], changed = best, True
                poll(&done, 1)
