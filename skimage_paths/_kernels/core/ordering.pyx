"""The passes around a sort that finds the order of wide keys.

Sorting values is several times faster than sorting positions. So each position is
packed below as much of its key as fits, and what that leaves unsorted is mended.
"""

from libc.stdint cimport uint32_t, uint64_t

from skimage_paths._kernels.common cimport prefetch

ctypedef fused wide_t:
    uint32_t
    uint64_t

cdef enum:
    SOON = 32  # how many random accesses to ask for in advance


def pack(
    const wide_t[::1] keys, uint64_t[::1] packed, wide_t low, int dropped, int bits
):
    """Put ``(key - low) >> dropped`` above each position of `bits` bits."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(keys.shape[0]):
            packed[i] = <uint64_t>(keys[i] - low) >> dropped << bits | <uint64_t>i


def unpack(const wide_t[::1] keys, uint64_t[::1] packed, wide_t[::1] ordered, int bits):
    """Leave the positions in `packed`, and their keys in `ordered`.

    Mends the order by insertion. Returns False, with the two still in step, if that
    would take more than a few moves per key.
    """
    cdef uint64_t mask = (<uint64_t>1 << bits) - 1, position
    cdef Py_ssize_t i, j, size = keys.shape[0], moves = 4 * size
    cdef wide_t key
    with nogil:
        for i in range(size):
            prefetch(&keys[packed[min(i + SOON, size - 1)] & mask], 0)
            position = packed[i] & mask
            key, j = keys[position], i
            while j and ordered[j - 1] > key and moves:
                ordered[j], packed[j] = ordered[j - 1], packed[j - 1]
                j -= 1
                moves -= 1
            ordered[j], packed[j] = key, position
    return moves > 0


def invert(const Py_ssize_t[::1] order, uint32_t[::1] ranks):
    """Set ``ranks[order[i]] = i``."""
    cdef Py_ssize_t i, size = order.shape[0]
    with nogil:
        for i in range(size):
            prefetch(&ranks[order[min(i + SOON, size - 1)]], 0)
            ranks[order[i]] = <uint32_t>i
