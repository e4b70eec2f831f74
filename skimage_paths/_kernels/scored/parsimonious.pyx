"""Select paths that follow the brightest successor, and open the values along them."""

import numpy as np

from libc.stdint cimport uint8_t

from skimage_paths._kernels.common cimport key_t, poll

# A pixel's choice is the index of its step plus 1, or one of these.
cdef enum:
    UNSEEN = 0
    LAST = 4


def select(
    const key_t[::1] keys,
    const uint8_t[::1] usable,
    const Py_ssize_t[::1] origins,
    const Py_ssize_t[::1] distances,
    uint8_t[::1] choices,
    Py_ssize_t length=0,
    key_t[::1] out=None,
    Py_ssize_t longest=0,
):
    """Follow the brightest of three steps, the first on a tie, from each origin.

    Fills the zeroed `choices` on the paths. Given a `length`, also raises `out` to the
    opening along each path, none of which has more than `longest` pixels.
    """
    cdef Py_ssize_t[::1] path = np.empty(longest, np.intp)
    cdef key_t[:, ::1] lines = np.empty((3, longest), np.asarray(keys).dtype)
    cdef Py_ssize_t i, j, pixel, size, shared, done = 0
    with nogil:
        for i in range(origins.shape[0]):
            pixel, size, shared = origins[i], 0, 0
            while True:
                if choices[pixel] == UNSEEN:
                    choices[pixel] = choose(&keys[pixel], &usable[pixel], &distances[0])
                else:
                    # The path has joined an earlier one. Once a window lies wholly on
                    # the shared part, nothing is new.
                    shared += 1
                    if shared >= length:
                        break
                if length:
                    path[size], lines[0, size] = pixel, keys[pixel]
                size += 1
                if choices[pixel] == LAST:
                    break
                pixel += distances[choices[pixel] - 1]
            if 0 < length <= size:
                open_line(&lines[0, 0], &lines[1, 0], &lines[2, 0], size, length)
                for j in range(size):
                    out[path[j]] = max(out[path[j]], lines[0, j])
            poll(&done, 4 * size + 1)


cdef inline uint8_t choose(
    const key_t* key, const uint8_t* usable, const Py_ssize_t* distances
) noexcept nogil:
    cdef uint8_t step, choice = LAST
    cdef key_t best = 0
    for step in range(3):
        if usable[distances[step]] and (choice == LAST or key[distances[step]] > best):
            choice, best = step + 1, key[distances[step]]
    return choice


cdef void open_line(
    key_t* line, key_t* heads, key_t* tails, Py_ssize_t size, Py_ssize_t length
) noexcept nogil:
    # Van Herk's method: a window is the tail of one block and the head of the next.
    cdef Py_ssize_t i, windows = size - length + 1
    scan_blocks(line, heads, tails, size, length)
    # The dilation is an erosion of the complement, with windows that are cut off at 0.
    for i in range(windows):
        line[i] = ~min(tails[i], heads[i + length - 1])
    for i in range(windows, size):
        line[i] = <key_t>-1
    scan_blocks(line, heads, tails, size, length)
    for i in range(length - 1):
        line[i] = ~heads[i]
    for i in range(length - 1, size):
        line[i] = ~min(tails[i - length + 1], heads[i])


cdef void scan_blocks(
    const key_t* line, key_t* heads, key_t* tails, Py_ssize_t size, Py_ssize_t length
) noexcept nogil:
    # Take running minima from both ends of each block of `length` samples.
    cdef Py_ssize_t start = 0, last, i
    cdef key_t head, tail
    while start < size:
        last = min(start + length, size) - 1
        head = tail = <key_t>-1
        for i in range(last - start + 1):
            head, tail = min(head, line[start + i]), min(tail, line[last - i])
            heads[start + i], tails[last - i] = head, tail
        start += length
