"""Sums in a wider type than that of the values, without a converted copy."""

from libc.stdint cimport uint8_t, uint64_t

from skimage_paths._kernels.sums cimport sum_keys, sum_singles


def add_floats(const float[::1] values):
    """Return the sum. Its rounding depends on the values and their order alone."""
    cdef double total
    with nogil:
        total = sum_singles(&values[0], values.shape[0], 0)
    return total


def add_bytes(const uint8_t[::1] values):
    """Return the sum."""
    cdef uint64_t total
    with nogil:
        total = sum_keys(&values[0], values.shape[0])
    return total
