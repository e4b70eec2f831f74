# Transpose a small square of keys.

from skimage_paths._kernels.common cimport key_t

cdef enum:
    SIDE = 16
    HALF = SIDE * SIDE // 2


cdef inline void riffle(const key_t* block, key_t* out) noexcept nogil:
    # A perfect shuffle, which compilers turn into vector unpacks.
    cdef Py_ssize_t i
    for i in range(HALF):
        out[2 * i] = block[i]
        out[2 * i + 1] = block[HALF + i]


cdef inline void transpose_block(key_t* block, key_t* scratch) noexcept nogil:
    # Each shuffle rotates the bits of an index by one, so four swap row and column.
    riffle(block, scratch)
    riffle(scratch, block)
    riffle(block, scratch)
    riffle(scratch, block)
