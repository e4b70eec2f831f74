"""A rank filter by a histogram that slides along the chords of its window.

The method is that of Huang, Yang and Tang (1979). A second, coarse histogram lets the
level skip ahead where there are many.
"""

import numpy as np

from libc.stdint cimport int32_t

from skimage_paths._kernels.bits cimport bit_length
from skimage_paths._kernels.common cimport key_t, poll

cdef struct Histogram:
    int32_t* fine
    int32_t* coarse  # a count for every 2**shift levels
    int shift
    Py_ssize_t level
    Py_ssize_t below  # how many keys are below `level`


cdef inline void count(Histogram* keys, Py_ssize_t key, int change) noexcept nogil:
    keys.fine[key] += change
    keys.coarse[key >> keys.shift] += change
    keys.below += change * (key < keys.level)


cdef inline void seek(Histogram* keys, Py_ssize_t spare, Py_ssize_t top) noexcept nogil:
    # Move to the highest level up to `top` that has at most `spare` keys below it.
    cdef Py_ssize_t level = keys.level, below = keys.below
    cdef Py_ssize_t block = <Py_ssize_t>1 << keys.shift
    while below > spare:
        if level & (block - 1):
            level -= 1
            below -= keys.fine[level]
        else:
            level -= block
            below -= keys.coarse[level >> keys.shift]
    while level < top and below + keys.fine[level] <= spare:
        if (
            level & (block - 1)
            or level + block > top
            or below + keys.coarse[level >> keys.shift] > spare
        ):
            below += keys.fine[level]
            level += 1
        else:
            below += keys.coarse[level >> keys.shift]
            level += block
    keys.level, keys.below = level, below


def slide(
    const key_t[::1] source,
    key_t[::1] out,
    Py_ssize_t start,
    Py_ssize_t stop,
    Py_ssize_t stride,
    const Py_ssize_t[::1] firsts,
    const Py_ssize_t[::1] lengths,
    Py_ssize_t spare,
    Py_ssize_t top,
):
    """Set ``out[start:stop]`` to the highest level with at most `spare` keys below it.

    A window has the keys at ``firsts[c] + k * stride`` from its pixel, for each k below
    ``lengths[c]``. No key and no level is above `top`.
    """
    cdef int shift = min(bit_length(top) // 2, 8), change
    cdef int32_t[::1] fine = np.zeros(top + 1, np.int32)
    cdef int32_t[::1] coarse = np.zeros((top >> shift) + 1, np.int32)
    cdef Histogram keys = Histogram(&fine[0], &coarse[0], shift, 0, 0)
    cdef Py_ssize_t chords = firsts.shape[0], done = 0, lane, pixel, c, k
    cdef key_t leaving, entering
    with nogil:
        for lane in range(start, min(start + stride, stop)):
            pixel = lane
            for change in range(1, -2, -2):  # fill the histogram, and later empty it
                for c in range(chords):
                    for k in range(lengths[c]):
                        count(&keys, source[pixel + firsts[c] + k * stride], change)
                    poll(&done, lengths[c])
                while change > 0:
                    seek(&keys, spare, top)
                    out[pixel] = <key_t>keys.level
                    if pixel + stride >= stop:
                        break
                    for c in range(chords):
                        leaving = source[pixel + firsts[c]]
                        entering = source[pixel + firsts[c] + lengths[c] * stride]
                        if leaving != entering:
                            count(&keys, leaving, -1)
                            count(&keys, entering, 1)
                    pixel += stride
                    poll(&done, 2 * chords + (1 << shift))
