"""Find and renumber the values of an array that has few distinct ones."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from skimage_paths._kernels.common cimport key_t, poll

ctypedef fused code_t:
    uint8_t
    uint16_t

ctypedef fused index_t:
    uint8_t
    uint16_t
    uint32_t

cdef enum:
    BLOCK = 4096


def number(const key_t[::1] values, code_t[::1] codes, key_t[::1] table):
    """Number the distinct values in order of appearance.

    Fills `codes` and `table` so that ``table[codes] == values`` and returns how many
    there are, or gives up and returns -1 as soon as `table` is too short.
    """
    # Few slots are taken, so a value is nearly always in the first one tried.
    cdef int bits = max((4 * table.shape[0] - 1).bit_length(), 13)
    cdef int32_t[::1] slots = np.zeros(1 << bits, np.int32)  # code + 1, 0 if free
    cdef uint64_t last = (<uint64_t>1 << bits) - 1, slot
    cdef Py_ssize_t i, start = 0, size = values.shape[0], count = 0, done = 0
    cdef key_t value
    cdef int32_t code
    with nogil:
        while start < size:
            for i in range(start, min(start + BLOCK, size)):
                value = values[i]
                # Fibonacci hashing; the fold brings down the exponent of a float.
                slot = value ^ (<uint64_t>value >> 32)
                slot = (slot * 0x9E3779B97F4A7C15ULL) >> (64 - bits)
                code = slots[slot]
                while code and table[code - 1] != value:
                    slot = (slot + 1) & last
                    code = slots[slot]
                if not code:
                    if count == table.shape[0]:
                        with gil:
                            return -1
                    table[count] = value
                    count += 1
                    code = slots[slot] = <int32_t>count
                codes[i] = <code_t>(code - 1)
            start += BLOCK
            poll(&done, BLOCK)
    return count


def look_up(const key_t[::1] table, const index_t[::1] codes, key_t[::1] out):
    """Set ``out = table[codes]`` without widening `codes` to an index array."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(codes.shape[0]):
            out[i] = table[codes[i]]
