"""Values along curves: their smoothing, and their interpolation from an image."""

from cython cimport floating
from libc.math cimport exp, floor
from libc.stdint cimport uint8_t

import numpy as np

from skimage_paths._kernels.common cimport poll


cdef inline double continued(
    const double* values, Py_ssize_t steps, Py_ssize_t at, bint closed, bint odd
) noexcept nogil:
    cdef Py_ssize_t laps = (at if at >= 0 else at - steps + 1) // steps
    at -= laps * steps
    cdef double rise = laps * (values[steps] - values[0]) if odd else 0
    if closed or not laps & 1:
        return values[at] + rise
    if odd:
        return values[0] + values[steps] - values[steps - at] + rise
    return values[steps - at]


def smooth(
    const double[::1] values,
    const Py_ssize_t[::1] sizes,
    const uint8_t[::1] closed,
    const double[::1] sigmas,
    bint odd,
    double[::1] out,
):
    """Smooth curves that lie end to end, each with a Gaussian of its own.

    An open curve is mirrored at its ends. If `odd` it is turned about them instead,
    which continues a coordinate without a kink and keeps the ends in place.
    """
    cdef Py_ssize_t most = int(4 * np.max(sigmas)) + 1, first = 0, done = 0
    cdef double[::1] weights = np.empty(most + 1)
    cdef double[::1] buffer = np.empty(np.max(sizes) + 2 * most)
    cdef double* padded = &buffer[most]
    cdef Py_ssize_t curve, size, reach, i, k
    cdef double total
    with nogil:
        for curve in range(sizes.shape[0]):
            size, reach = sizes[curve], <Py_ssize_t> (4 * sigmas[curve]) + 1
            total = 1
            for k in range(1, reach + 1):
                weights[k] = exp(-0.5 * k * k / (sigmas[curve] * sigmas[curve]))
                total += 2 * weights[k]
            for i in range(-reach, size + reach):
                padded[i] = continued(&values[first], size - 1, i, closed[curve], odd)
            for i in range(size):
                out[first + i] = 0
            for k in range(1, reach + 1):
                for i in range(size):
                    out[first + i] += weights[k] * (
                        padded[i - k] + padded[i + k] - 2 * padded[i]
                    )
            for i in range(size):
                out[first + i] = padded[i] + out[first + i] / total
            first += size
            poll(&done, size * reach)


def interpolate(
    const floating[:, :, ::1] image, const double[:, ::1] points, double[::1] out
):
    """Read `image` at `points` by cubic convolution (Keys 1981), which adds no blur.

    Its border repeats. Points with two coordinates lie in its only plane.
    """
    cdef Py_ssize_t missing = 3 - points.shape[1], done = 0, i, axis, k, z, y, x
    cdef Py_ssize_t[3][4] taps
    cdef double[3][4] weights
    cdef double pixel, t, total, row
    taps[0][0], weights[0][0] = 0, 1
    with nogil:
        for i in range(points.shape[0]):
            for axis in range(missing, 3):
                pixel = floor(points[i, axis - missing])
                t = points[i, axis - missing] - pixel
                weights[axis][0] = -0.5 * t * (1 - t) * (1 - t)
                weights[axis][1] = 1 + t * t * (1.5 * t - 2.5)
                weights[axis][2] = t * (0.5 + t * (2 - 1.5 * t))
                weights[axis][3] = -0.5 * t * t * (1 - t)
                for k in range(4):
                    taps[axis][k] = <Py_ssize_t> min(
                        max(pixel + k - 1, 0.0), image.shape[axis] - 1.0
                    )
            total = 0
            for z in range(1 if missing else 4):
                for y in range(4):
                    row = 0
                    for x in range(4):
                        row += weights[2][x] * image[taps[0][z], taps[1][y], taps[2][x]]
                    total += weights[0][z] * weights[1][y] * row
            out[i] = total
            poll(&done, 32)
