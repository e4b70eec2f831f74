"""Sums in a wider type than that of the values, without a converted copy."""

from libc.stdint cimport uint8_t, uint16_t, uint64_t


def add_floats(const float[::1] values):
    """Return the sum. Its rounding depends on the values and their order alone."""
    cdef Py_ssize_t i, k, rows = values.shape[0] // 16
    cdef double lanes[16]
    cdef double total = 0
    with nogil:
        for k in range(16):
            lanes[k] = 0
        for i in range(rows):
            for k in range(16):
                lanes[k] += values[16 * i + k]
        for i in range(16 * rows, values.shape[0]):
            total += values[i]
        for k in range(16):
            total += lanes[k]
    return total


def add_bytes(const uint8_t[::1] values):
    """Return the sum."""
    cdef Py_ssize_t i, row, rows = values.shape[0] // 256
    cdef const uint8_t* pixels
    cdef uint16_t part
    cdef uint64_t total = 0
    with nogil:
        for row in range(rows):
            pixels, part = &values[256 * row], 0
            for i in range(256):
                part += pixels[i]
            total += part
        for i in range(256 * rows, values.shape[0]):
            total += values[i]
    return total
