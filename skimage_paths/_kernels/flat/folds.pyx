"""Flat erosions and dilations as a list of small steps, run on one tile at a time."""

import numpy as np

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from skimage_paths._kernels.common cimport key_t, poll, prefetch
from skimage_paths._kernels.flat.fold cimport fold
from skimage_paths._kernels.sums cimport sum_keys, sum_singles

cdef enum:
    MAX_AXES = 64
    SPAN = 1 << 13  # the pixels between two polls
    # The columns of a step.
    TARGET = 0
    BEGIN = 1
    END = 2
    FIRST = 3
    COUNT = 4
    HIGHEST = 5
    SUMMED = 6


cdef void copy_box(
    key_t* out,
    const Py_ssize_t* out_strides,
    const key_t* source,
    const Py_ssize_t* strides,
    const Py_ssize_t* sides,
    Py_ssize_t axes,
) noexcept nogil:
    # With no `source`, write the highest key.
    cdef Py_ssize_t i, line, size = sizeof(key_t)
    if axes > 1:
        for i in range(sides[0]):
            if axes == 2 and source:
                # The rows of a tile are too short for the CPU to see them coming.
                for line in range(0, min(sides[1] * size, 1024), 64):
                    prefetch(source, (i + 4) * strides[0] * size + line)
                    prefetch(out, (i + 4) * out_strides[0] * size + line)
            copy_box(
                out + i * out_strides[0], out_strides + 1,
                source + i * strides[0] if source else source, strides + 1,
                sides + 1, axes - 1,
            )
    elif source:
        memcpy(out, source, sides[0] * sizeof(key_t))
    else:
        memset(out, 0xFF, sides[0] * sizeof(key_t))


cdef uint64_t sum_box(
    const key_t* pixels,
    const Py_ssize_t* strides,
    const Py_ssize_t* sides,
    Py_ssize_t axes,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef uint64_t total = 0
    if axes == 1:
        return sum_keys(pixels, sides[0])
    for i in range(sides[0]):
        total += sum_box(pixels + i * strides[0], strides + 1, sides + 1, axes - 1)
    return total


cdef double sum_float_box(
    const uint32_t* pixels,
    const Py_ssize_t* strides,
    const Py_ssize_t* sides,
    Py_ssize_t axes,
    uint32_t flip,
) noexcept nogil:
    # The same for keys of float32, whose order `flip` may have reversed.
    cdef double total = 0
    cdef Py_ssize_t i
    if axes == 1:
        return sum_singles(pixels, sides[0], flip)
    for i in range(sides[0]):
        total += sum_float_box(
            pixels + i * strides[0], strides + 1, sides + 1, axes - 1, flip
        )
    return total


def run(
    const key_t[::1] image,
    key_t[::1] out,
    const Py_ssize_t[:, ::1] geometry,
    const Py_ssize_t[:, ::1] corners,
    key_t[::1] buffers,
    Py_ssize_t size,
    Py_ssize_t origin,
    const Py_ssize_t[:, ::1] steps,
    const Py_ssize_t[::1] terms,
    bint top_outside,
    bint mark_inside,
    bint reverse,
):
    """Run `steps` on the tiles of `image` at `corners`, and put the last in `out`.

    The rows of `geometry` are the shape of the image, its strides, the shape of a tile,
    its halo, and the strides in a buffer. Each of the `buffers` has `size` pixels and
    the tile's corner at `origin`. The first takes the image, with the highest or the
    lowest key outside it. With `mark_inside`, the second is highest inside it and 0
    outside. A step sets ``buffers[TARGET + i]``, for i from BEGIN to END, to the
    HIGHEST or lowest ``buffers[term + i]`` over COUNT `terms` from the FIRST.

    Return for each tile and step its sum if it is SUMMED. Keys of at most 16 bits count
    as they are, and those of 32 bits as the float32 that they stand for, perhaps in
    `reverse` order. `out` may be empty.
    """
    cdef const Py_ssize_t* shape = &geometry[0, 0]
    cdef const Py_ssize_t* strides = &geometry[1, 0]
    cdef const Py_ssize_t* core = &geometry[2, 0]
    cdef const Py_ssize_t* halo = &geometry[3, 0]
    cdef const Py_ssize_t* padded = &geometry[4, 0]
    cdef const Py_ssize_t* step = NULL
    cdef key_t* pixels = &buffers[0]
    cdef Py_ssize_t wide[MAX_AXES]
    cdef Py_ssize_t own[MAX_AXES]
    cdef Py_ssize_t axes = geometry.shape[1], done = 0
    cdef Py_ssize_t tile, axis, corner, low, source, target, place, s, at, length
    totals = np.zeros((corners.shape[0], steps.shape[0] * (not out.shape[0])))
    cdef double[:, ::1] sums = totals
    with nogil:
        for tile in range(corners.shape[0]):
            source, target, place = 0, 0, origin
            for axis in range(axes):
                corner = corners[tile, axis]
                low = max(corner - halo[axis], 0)
                wide[axis] = min(corner + core[axis] + halo[axis], shape[axis]) - low
                own[axis] = min(core[axis], shape[axis] - corner)
                source += low * strides[axis]
                target += corner * strides[axis]
                place -= (corner - low) * padded[axis]
            memset(pixels, 0xFF if top_outside else 0, size * sizeof(key_t))
            copy_box(pixels + place, padded, &image[source], strides, wide, axes)
            if mark_inside:
                memset(pixels + size, 0, size * sizeof(key_t))
                place += size
                copy_box(pixels + place, padded, <key_t*>NULL, strides, wide, axes)

            for s in range(steps.shape[0]):
                step = &steps[s, 0]
                at = step[BEGIN]
                while at < step[END]:
                    length = min(step[END] - at, <Py_ssize_t>SPAN)
                    fold(
                        pixels + step[TARGET] + at, pixels + at, &terms[step[FIRST]],
                        step[COUNT], length, sizeof(key_t), step[HIGHEST],
                    )
                    poll(&done, step[COUNT] * (length * sizeof(key_t) // 256 + 1))
                    at += length
                if step[SUMMED] and sizeof(key_t) == 4:
                    sums[tile, s] = sum_float_box(
                        <uint32_t*>pixels + step[TARGET], padded, own, axes,
                        -<uint32_t>reverse,
                    )
                elif step[SUMMED]:
                    sums[tile, s] = sum_box(pixels + step[TARGET], padded, own, axes)
            if out.shape[0]:
                place = step[TARGET]
                copy_box(&out[target], strides, pixels + place, padded, own, axes)
    return totals
