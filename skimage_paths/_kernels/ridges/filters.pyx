"""The local filters of the ridge detector, on volumes in which NaN means unknown.

Beyond the border all is unknown too. Each kernel fills the rows from `begin` to `end`
of `out`, counted over its first two axes, and treats all pixels alike, so that a value
does not depend on where a chunk was cut.
"""

from libc.math cimport INFINITY, NAN, fabs
from libc.string cimport memcpy

import numpy as np

from skimage_paths._kernels.common cimport poll


cdef struct Overlap:
    # For x from `first` to `last`, `values[x + shift]` is pixel x's neighbour.
    const double* values
    Py_ssize_t shift, first, last


cdef inline Overlap overlap(
    const double[:, :, ::1] image,
    Py_ssize_t row,
    Py_ssize_t dz,
    Py_ssize_t dy,
    Py_ssize_t dx,
) noexcept nogil:
    cdef Py_ssize_t z = row // image.shape[1] + dz, y = row % image.shape[1] + dy
    cdef Py_ssize_t width = image.shape[2]
    if 0 <= z < image.shape[0] and 0 <= y < image.shape[1] and -width < dx < width:
        return Overlap(&image[z, y, 0], dx, max(-dx, 0), width - max(dx, 0))
    return Overlap(NULL, 0, 0, 0)


cdef inline double larger(double a, double b) noexcept nogil:
    # `b` if either is NaN.
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double known(double a, double otherwise) noexcept nogil:
    return a if a == a else otherwise


def clip_spikes(
    const double[:, :, ::1] image,
    double[:, :, ::1] out,
    Py_ssize_t begin,
    Py_ssize_t end,
):
    """Clip each pixel to the range of its 8 or 26 neighbours."""
    cdef Py_ssize_t width = image.shape[2], done = 0, row, step, x
    cdef double[:, ::1] bounds = np.empty((2, width))
    cdef double* low = &bounds[0, 0]
    cdef double* high = &bounds[1, 0]
    cdef double* result
    cdef Overlap near
    with nogil:
        for row in range(begin, end):
            for x in range(width):
                low[x], high[x] = INFINITY, -INFINITY
            for step in range(27):
                if step != 13:
                    near = overlap(
                        image, row, step // 9 - 1, step // 3 % 3 - 1, step % 3 - 1
                    )
                    for x in range(near.first, near.last):
                        low[x] = smaller(near.values[x + near.shift], low[x])
                        high[x] = larger(near.values[x + near.shift], high[x])
            near = overlap(image, row, 0, 0, 0)
            result = &out[0, 0, 0] + row * width
            for x in range(width):
                # Without neighbours the bounds are the wrong way round.
                result[x] = smaller(
                    larger(low[x], high[x]),
                    larger(smaller(low[x], high[x]), near.values[x]),
                )
            poll(&done, width)


def smooth(
    const double[:, :, ::1] image,
    int axis,
    const double[::1] weights,
    double[:, :, ::1] out,
    Py_ssize_t begin,
    Py_ssize_t end,
):
    """Add ``weights[d - 1]`` times the difference to each pair of pixels d steps away.

    A pair with an unknown pixel is left out, so a ramp stays a ramp up to the border.
    """
    cdef Py_ssize_t width = image.shape[2], reach = weights.shape[0]
    cdef Py_ssize_t done = 0, row, d, dz, dy, dx, x
    cdef const double* own
    cdef double* result
    cdef double weight, bend
    cdef Overlap a, b
    with nogil:
        for row in range(begin, end):
            own = &image[0, 0, 0] + row * width
            result = &out[0, 0, 0] + row * width
            memcpy(result, own, width * sizeof(double))
            for d in range(1, reach + 1):
                weight = weights[d - 1]
                dz, dy, dx = d * (axis == 0), d * (axis == 1), d * (axis == 2)
                a = overlap(image, row, dz, dy, dx)
                b = overlap(image, row, -dz, -dy, -dx)
                for x in range(max(a.first, b.first), min(a.last, b.last)):
                    bend = (a.values[x + dx] - own[x]) + (b.values[x - dx] - own[x])
                    result[x] += known(weight * bend, 0)
            poll(&done, width * reach)


def box(
    const double[:, :, ::1] image,
    int axis,
    Py_ssize_t reach,
    double[:, :, ::1] out,
    Py_ssize_t begin,
    Py_ssize_t end,
):
    """Average the pixels up to `reach` steps away; unknown ones count as 0."""
    cdef Py_ssize_t width = image.shape[2], done = 0, row, d, x
    cdef Py_ssize_t most = min(reach, image.shape[axis])
    cdef double share = 1.0 / (2 * reach + 1)
    cdef double* result
    cdef Overlap a
    with nogil:
        for row in range(begin, end):
            result = &out[0, 0, 0] + row * width
            for x in range(width):
                result[x] = 0
            for d in range(-most, most + 1):
                a = overlap(
                    image, row, d * (axis == 0), d * (axis == 1), d * (axis == 2)
                )
                for x in range(a.first, a.last):
                    result[x] += known(share * a.values[x + a.shift], 0)
            poll(&done, width * most)


def shrink(
    const double[:, :, ::1] image,
    int axis,
    bint highest,
    double[:, :, ::1] out,
    Py_ssize_t begin,
    Py_ssize_t end,
):
    """Take the mean or the `highest` of the known pixels in runs along `axis`."""
    cdef Py_ssize_t factor = image.shape[axis] // out.shape[axis], width = out.shape[2]
    cdef Py_ssize_t stride = factor if axis == 2 else 1, done = 0, row, z, y, d, x
    cdef double[::1] counts = np.empty(width)
    cdef double share = 1.0 / factor, value
    cdef const double* values
    cdef double* result
    with nogil:
        for row in range(begin, end):
            z, y = row // out.shape[1], row % out.shape[1]
            result = &out[z, y, 0]
            for x in range(width):
                result[x], counts[x] = NAN if highest else 0, 0
            for d in range(factor):
                values = &image[
                    z * factor + d if axis == 0 else z,
                    y * factor + d if axis == 1 else y,
                    d if axis == 2 else 0,
                ]
                if highest:
                    for x in range(width):
                        value = values[x * stride]
                        result[x] = larger(value, known(result[x], value))
                else:
                    for x in range(width):
                        value = values[x * stride]
                        result[x] += known(value * share, 0)
                        counts[x] += share if value == value else 0
            if not highest:
                for x in range(width):
                    result[x] /= counts[x]
            poll(&done, width * factor)


cdef inline double blend(double own, double other, double share) noexcept nogil:
    return own + known(share * (other - own), 0)


def enlarge(
    const double[:, :, ::1] image,
    int axis,
    double[:, :, ::1] out,
    Py_ssize_t begin,
    Py_ssize_t end,
):
    """Interpolate linearly along `axis`, between the centres of the known pixels."""
    cdef Py_ssize_t side = image.shape[axis], factor = out.shape[axis] // side
    cdef Py_ssize_t width = image.shape[2], done = 0, row, z, y, at, other, phase, x
    cdef const double* own
    cdef const double* beside
    cdef double* result
    cdef double offset
    with nogil:
        for row in range(begin, end):
            z, y = row // out.shape[1], row % out.shape[1]
            result = &out[z, y, 0]
            if axis == 2:
                own = &image[z, y, 0]
                for phase in range(factor):
                    offset = (phase + 0.5) / factor - 0.5
                    for x in range(width):
                        other = min(x + 1, side - 1) if offset > 0 else max(x - 1, 0)
                        result[x * factor + phase] = blend(
                            own[x], own[other], fabs(offset)
                        )
            else:
                at, phase = (y if axis else z) // factor, (y if axis else z) % factor
                offset = (phase + 0.5) / factor - 0.5
                other = min(at + 1, side - 1) if offset > 0 else max(at - 1, 0)
                own = &image[z, at, 0] if axis else &image[at, y, 0]
                beside = &image[z, other, 0] if axis else &image[other, y, 0]
                for x in range(width):
                    result[x] = blend(own[x], beside[x], fabs(offset))
            poll(&done, out.shape[2])


cdef inline void sample(
    const double[:, :, ::1] image,
    Py_ssize_t row,
    const Py_ssize_t* step,
    double distance,
    double* out,
) noexcept nogil:
    # Interpolate the pixels that lie `distance` steps from those of a row. Where they
    # are unknown, `out` stays as it is.
    cdef Py_ssize_t n = <Py_ssize_t> distance, m = n + (distance > n) - (distance < n)
    cdef Overlap a = overlap(image, row, n * step[0], n * step[1], n * step[2])
    cdef Overlap b = overlap(image, row, m * step[0], m * step[1], m * step[2])
    cdef double share = fabs(distance - n), value
    cdef Py_ssize_t x
    for x in range(max(a.first, b.first), min(a.last, b.last)):
        value = a.values[x + a.shift]
        out[x] = known(value + share * (b.values[x + b.shift] - value), out[x])


def contrast(
    const double[:, :, ::1] centres,
    const double[:, :, ::1] far,
    const Py_ssize_t[::1] step,
    const double[::1] distances,
    const double[::1] weights,
    double cap,
    double floor,
    double[:, :, ::1] out,
    Py_ssize_t begin,
    Py_ssize_t end,
):
    """Write how far each pixel stands above both of its flanks.

    Flanks lie `distances` steps to either side, the first in `centres` and the others
    in `far`; for an unknown one, the one before it stands in. A contrast is the mean of
    the two heights, and at most `cap` times the smaller. The result is the weighted sum
    of the positive contrasts, and at least `floor` times the first.
    """
    cdef Py_ssize_t width = centres.shape[2], done = 0, row, i, x
    cdef double[:, ::1] rows = np.empty((3, width))
    cdef double* left = &rows[0, 0]
    cdef double* right = &rows[1, 0]
    cdef double* least = &rows[2, 0]
    cdef const double* own
    cdef double* total
    cdef double a, b, value, weight, share
    with nogil:
        for row in range(begin, end):
            own = &centres[0, 0, 0] + row * width
            total = &out[0, 0, 0] + row * width
            for x in range(width):
                left[x] = right[x] = own[x]
            for x in range(width):
                least[x] = total[x] = 0
            for i in range(distances.shape[0]):
                if i:
                    sample(far, row, &step[0], -distances[i], left)
                    sample(far, row, &step[0], distances[i], right)
                else:
                    sample(centres, row, &step[0], -distances[i], left)
                    sample(centres, row, &step[0], distances[i], right)
                weight, share = weights[i], 0 if i else floor
                for x in range(width):
                    a, b = own[x] - left[x], own[x] - right[x]
                    value = larger(smaller(0.5 * (a + b), cap * smaller(a, b)), 0)
                    total[x] += weight * value
                    least[x] += share * value
            for x in range(width):
                total[x] = larger(total[x], least[x])
            poll(&done, width * distances.shape[0])
