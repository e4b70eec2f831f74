# Sums of a row in a wider type than that of its values, without a converted copy.

from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from skimage_paths._kernels.common cimport key_t

# A float32, or its key.
ctypedef fused single_t:
    float
    uint32_t


cdef inline uint64_t sum_keys(const key_t* row, Py_ssize_t count) noexcept nogil:
    # For keys of up to 16 bits. The narrower a sum, the more of them a vector holds.
    cdef Py_ssize_t i, at = 0
    cdef uint64_t total = 0
    cdef uint16_t few
    cdef uint32_t part
    while at < count:
        few = part = 0
        for i in range(at, min(at + 256, count)):
            if sizeof(key_t) == 1:
                few += row[i]
            else:
                part += row[i]
        total += few + part
        at += 256
    return total


cdef inline float float_of(single_t value, uint32_t flip) noexcept nogil:
    cdef float number = 0
    if single_t is float:
        return value
    else:
        value ^= flip
        value ^= ((value >> 31) - 1) | 0x80000000U
        memcpy(&number, &value, sizeof(value))
        return number


cdef inline double sum_singles(
    const single_t* row, Py_ssize_t count, uint32_t flip
) noexcept nogil:
    # `flip` may have reversed the order of keys. Rounding depends on the row alone.
    cdef double lanes[16]
    cdef double total = 0
    cdef Py_ssize_t i, k, whole = count // 16
    memset(lanes, 0, sizeof(lanes))
    for i in range(whole):
        for k in range(16):
            lanes[k] += float_of(row[16 * i + k], flip)
    for i in range(16 * whole, count):
        total += float_of(row[i], flip)
    for k in range(4):
        total += (lanes[k] + lanes[k + 4]) + (lanes[k + 8] + lanes[k + 12])
    return total
