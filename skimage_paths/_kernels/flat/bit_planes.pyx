"""Growth of 8-bit keys by a chain of box dilations and erosions, 64 pixels at a time.

Level by level from the top, the pixels at or above the level are a binary image that
only grows. It is kept as bits, in tiles one word wide, and a tile goes through the
chain again whenever a bit near it is set.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from skimage_paths._kernels.bits cimport bit_length
from skimage_paths._kernels.common cimport poll

cpdef enum:
    ROWS = 32  # of a tile
    MAX_HALO = 21  # so that a halo lies within the core of the next tile

# Tiles are numbered down each strip. Each row of a tile is a word, which holds `halo`
# bits of either neighbour around its `core` bits. Idle tiles surround the image.
cdef struct Plane:
    uint64_t* words
    uint8_t* waits  # whether a tile is in the stack, or has nothing left to gain
    Py_ssize_t* stack
    Py_ssize_t count
    Py_ssize_t strip  # tiles in a strip
    int halo
    int core


cdef inline void wake(Plane* plane, Py_ssize_t tile, bint wanted) noexcept nogil:
    wanted &= not plane.waits[tile]
    plane.stack[plane.count] = tile
    plane.count += wanted
    plane.waits[tile] |= wanted


cdef inline void set_bits(Plane* plane, Py_ssize_t word, uint64_t bits) noexcept nogil:
    # Set core bits and their copies, and wake the tiles that see them.
    cdef Py_ssize_t tile = word // ROWS, row = word % ROWS, side, near
    cdef uint64_t copy
    for side in range(-1, 2):
        copy = bits << plane.core if side < 0 else bits >> plane.core if side else bits
        if copy:
            plane.words[word + side * plane.strip * ROWS] |= copy
            near = tile + side * plane.strip
            wake(plane, near - 1, row < plane.halo)
            wake(plane, near + 1, row >= ROWS - plane.halo)
            wake(plane, near, True)


cdef inline void spread(
    uint64_t* out,
    const uint64_t* rows,
    const uint64_t* inside,
    Py_ssize_t count,
    const Py_ssize_t* step,
) noexcept nogil:
    cdef Py_ssize_t i, down = step[0]
    cdef int across = step[1]
    cdef uint64_t bits, flip = -<uint64_t>step[2]
    for i in range(count):
        bits = rows[i - down] | rows[i] | rows[i + down]
        out[i] = ((bits | bits << across | bits >> across) ^ flip) & inside[i]


def grow(
    uint8_t[:, ::1] image,
    const uint8_t[:, ::1] mask,
    const Py_ssize_t[:, ::1] steps,
    int halo,
):
    """Raise `image` to the limit of ``max(image, min(mask, chain(image)))``.

    Each of the `steps` of the chain dilates by 3 x 3 points, ``step[0]`` rows and
    ``step[1]`` columns apart, and then complements if ``step[2]``. Together they reach
    at most `halo` pixels, from 1 to `MAX_HALO`. The tiles have under 2**32 bits.
    """
    cdef Py_ssize_t height = image.shape[0], width = image.shape[1]
    cdef int core = 64 - 2 * halo, level, value
    cdef Py_ssize_t strip = (height + ROWS - 1) // ROWS + 2
    cdef Py_ssize_t strips = (width + core - 1) // core + 2, tiles = strips * strip
    cdef uint64_t own = ((<uint64_t>1 << core) - 1) << halo

    # Which bits are pixels, and which of the core ones the chain has yet to reach.
    columns = np.arange(-1, strips - 1)[:, None] * core - halo + np.arange(64)
    present = np.packbits((columns >= 0) & (columns < width), 1, "little").view("<u8")
    present[[0, strips - 1]] = 0
    planes = np.zeros((3, strips, strip * ROWS), np.uint64)
    planes[1, :, ROWS : ROWS + height] = present
    planes[2] = planes[1] & np.uint64(own)
    cdef uint64_t[:, ::1] words = planes.reshape(3, -1)
    cdef uint8_t[::1] waits = (~planes[2].reshape(-1, ROWS).any(axis=1)).view("u1")
    cdef Py_ssize_t[::1] stack = np.empty(tiles + 1, np.intp)
    cdef Plane plane = Plane(&words[0, 0], &waits[0], &stack[0], 0, strip, halo, core)

    # For each level, the bits that it sets: by `image`, or as `mask` held them back.
    cdef Py_ssize_t[::1] starts = np.zeros(257, np.intp)
    cdef Py_ssize_t[::1] ends = np.empty(256, np.intp)
    cdef uint32_t[::1] later = np.empty(2 * height * width + 1, np.uint32)

    cdef uint64_t buffers[2][ROWS + 2 * MAX_HALO]
    cdef const uint64_t* rows
    cdef uint64_t* out
    cdef uint64_t reached, risen, left
    cdef Py_ssize_t y, x, i, s, bit, word, tile, reach, done = 0
    with nogil:
        for y in range(height):
            for x in range(width):
                starts[image[y, x] + 1] += 1
                starts[mask[y, x] + 1] += 1
        for level in range(256):
            starts[level + 1] += starts[level]
            ends[level] = starts[level]
        for y in range(height):
            for s in range(strips - 2):
                word = ((s + 1) * strip + 1) * ROWS + y
                for x in range(min(<Py_ssize_t>core, width - s * core)):
                    value = image[y, s * core + x]
                    later[ends[value]] = 64 * word + halo + x
                    ends[value] += 1

        for level in range(255, 0, -1):
            for i in range(starts[level], ends[level]):
                word, risen = later[i] // 64, <uint64_t>1 << later[i] % 64
                if not words[0, word] & risen:
                    set_bits(&plane, word, risen)
            poll(&done, ends[level] - starts[level])
            while plane.count:
                plane.count -= 1
                tile = stack[plane.count]
                rows, reach = &words[0, tile * ROWS], 0
                for s in range(steps.shape[0]):
                    reach += steps[s, 0]
                for s in range(steps.shape[0]):
                    reach -= steps[s, 0]
                    out = &buffers[s % 2][MAX_HALO]
                    spread(
                        out - reach, rows - reach, &words[1, tile * ROWS - reach],
                        ROWS + 2 * reach, &steps[s, 0],
                    )
                    rows = out
                reached = left = 0
                for i in range(ROWS):
                    reached |= words[2, tile * ROWS + i] & rows[i]
                    left |= words[2, tile * ROWS + i] & ~rows[i]
                waits[tile] = not left
                poll(&done, 64)
                if not reached:
                    continue

                y, x = (tile % strip - 1) * ROWS, (tile // strip - 1) * core - halo
                for i in range(ROWS):
                    word = tile * ROWS + i
                    reached, risen = words[2, word] & rows[i], 0
                    words[2, word] ^= reached
                    reached &= ~words[0, word]
                    while reached:
                        bit = bit_length(reached) - 1
                        reached ^= <uint64_t>1 << bit
                        value = min(<int>mask[y + i, x + bit], level)
                        image[y + i, x + bit] = value
                        risen |= <uint64_t>(value == level) << bit
                        later[ends[value]] = 64 * word + bit
                        ends[value] += value < level
                    if risen:
                        set_bits(&plane, word, risen)
