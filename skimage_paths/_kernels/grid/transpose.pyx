"""Transpose a matrix in blocks, several times faster than NumPy's strided copy."""

from libc.string cimport memcpy

from skimage_paths._kernels.blocks cimport SIDE, transpose_block
from skimage_paths._kernels.common cimport key_t


def transpose(const key_t[:, :] source, key_t[:, :] out, bint maximum):
    """Set `out` to ``source.T``, or to the `maximum` of the two.

    Both have contiguous rows, and sides of at least 16.
    """
    cdef key_t block[SIDE * SIDE]
    cdef key_t other[SIDE * SIDE]
    cdef Py_ssize_t rows = source.shape[0], columns = source.shape[1]
    cdef Py_ssize_t band, i, j, k, row, column
    cdef size_t size = SIDE * sizeof(key_t)
    with nogil:
        # Four blocks down at a time fill whole cache lines of `out`.
        for band in range((rows + 4 * SIDE - 1) // (4 * SIDE)):
            for j in range((columns + SIDE - 1) // SIDE):
                for i in range(4 * band, min(4 * band + 4, (rows + SIDE - 1) // SIDE)):
                    # The last blocks step back to stay whole.
                    row = min(i * SIDE, rows - SIDE)
                    column = min(j * SIDE, columns - SIDE)
                    for k in range(SIDE):
                        memcpy(&block[k * SIDE], &source[row + k, column], size)
                    transpose_block(&block[0], &other[0])
                    if maximum:
                        for k in range(SIDE):
                            memcpy(&other[k * SIDE], &out[column + k, row], size)
                        for k in range(SIDE * SIDE):
                            block[k] = max(block[k], other[k])
                    for k in range(SIDE):
                        memcpy(&out[column + k, row], &block[k * SIDE], size)
