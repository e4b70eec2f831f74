"""The exact distance from each pixel's centre to the nearest empty pixel, as a box.

Felzenszwalb and Huttenlocher's (2012) lower envelope, with the parabolas on the faces
between pixels. It visits only the runs of the mask, which has an empty frame.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint8_t

import numpy as np

from skimage_paths._kernels.common cimport poll


cdef void lower_envelope(
    float* squares, Py_ssize_t count, Py_ssize_t stride, double size, double* scratch
) noexcept nogil:
    # Face k lies before pixel k of the run. Heights are in units of `size` squared.
    cdef double* faces = scratch
    cdef double* heights = scratch + count + 1
    cdef double* starts = scratch + 2 * (count + 1)
    cdef Py_ssize_t top = 0, k
    cdef double height, start = 0, unit = size * size
    faces[0], heights[0], starts[0] = 0, 0, -INFINITY
    for k in range(1, count + 1):
        height = min(squares[(k - 1) * stride], squares[k * stride]) / unit
        while True:
            start = (height - heights[top]) / (k - faces[top]) + k + faces[top]
            if start / 2 > starts[top]:
                break
            top -= 1
        top += 1
        faces[top], heights[top], starts[top] = k, height, start / 2
    for k in range(count - 1, -1, -1):
        while starts[top] > k + 0.5:
            top -= 1
        start = k + 0.5 - faces[top]
        height = (heights[top] + start * start) * unit
        squares[k * stride] = <float> min(height, squares[k * stride])


cdef void each_run(
    float* line, Py_ssize_t side, Py_ssize_t stride, double size, double* scratch
) noexcept nogil:
    cdef Py_ssize_t first = 0, last
    while first < side:
        last = first
        while line[last * stride] > 0:
            last += 1
        if last > first:
            lower_envelope(line + first * stride, last - first, stride, size, scratch)
        first = last + 1


def measure(
    const uint8_t[:, :, ::1] mask, const double[::1] spacing, float[:, :, ::1] out
):
    """Write the depths to `out`, which is 0. In 2-D the middle axis has one pixel."""
    cdef Py_ssize_t planes = mask.shape[0], rows = mask.shape[1], width = mask.shape[2]
    cdef Py_ssize_t area = rows * width, done = 0, z, y, x
    cdef double[::1] scratch = np.empty(3 * max(rows, width) + 3)
    cdef float[::1] below = np.zeros(area, np.float32)
    cdef const uint8_t* inside
    cdef float* plane
    cdef double depth
    with nogil:
        for z in range(1, planes - 1):
            inside, plane = &mask[z, 0, 0], &out[z, 0, 0]
            for x in range(area):
                if inside[x]:
                    plane[x] = plane[x - area] + 1
            poll(&done, area)
        for z in range(planes - 2, 0, -1):
            inside, plane = &mask[z, 0, 0], &out[z, 0, 0]
            for x in range(area):
                below[x] = below[x] + 1 if inside[x] else 0
                if inside[x]:
                    depth = (min(plane[x], below[x]) - 0.5) * spacing[0]
                    plane[x] = <float> (depth * depth)
            for x in range(width if rows > 1 else 0):
                each_run(plane + x, rows, width, spacing[1], &scratch[0])
            for y in range(rows):
                each_run(plane + y * width, width, 1, spacing[2], &scratch[0])
            for x in range(area):
                if inside[x]:
                    plane[x] = <float> sqrt(plane[x])
            poll(&done, 8 * area)
