"""Rays through a mask, from pixel to pixel (Amanatides and Woo 1987).

The mask is run-length coded: `changes` holds the flat indices at which runs start and
stop, and `table[k]` counts those below `k << shift`.
"""

from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport int64_t, uint8_t

from skimage_paths._kernels.common cimport poll


cdef inline bint holds(
    const int64_t* changes, const int64_t* table, int shift, int64_t index
) noexcept nogil:
    cdef int64_t low = table[index >> shift], high = table[(index >> shift) + 1], middle
    while low < high:
        middle = (low + high) >> 1
        if changes[middle] <= index:
            low = middle + 1
        else:
            high = middle
    return low & 1


def cast(
    const int64_t[::1] changes,
    const int64_t[::1] table,
    int shift,
    const int64_t[::1] shape,
    bint inside,
    const int64_t[:, :] layers,
    const int64_t[:, :, :] origins,
    const double[:, :, :] points,
    const double[:, :, :] directions,
    const double[:, :] limits,
    double[:, ::1] runs,
    uint8_t[:, ::1] at_border,
):
    """Follow rays while they are `inside` the mask, or outside it, up to `limits`.

    `runs` gets the multiple of each direction that leads from its point to the stop,
    and `at_border` whether that is the border of the image, which has up to 3 axes.
    The mask is a stack of such images. A point has its layer, and its own origin.
    """
    cdef Py_ssize_t i, j, axis, first, ndim = shape.shape[0], done = 0
    cdef int64_t here, stride
    cdef int64_t[3] steps, room
    cdef double[3] exits, periods
    cdef double run, speed, pixel, within
    cdef bint beyond
    with nogil:
        for i in range(points.shape[1]):
            for j in range(points.shape[0]):
                here, stride, run, beyond = 0, 1, 0, False
                for axis in range(ndim - 1, -1, -1):
                    speed = directions[j, i, axis]
                    pixel = floor(points[j, i, axis] + 0.5)
                    within = points[j, i, axis] - pixel
                    pixel += origins[j, i, axis]
                    if not 0 <= pixel < shape[axis]:
                        beyond = True
                        break
                    here += <int64_t> pixel * stride
                    steps[axis] = -stride if speed < 0 else stride
                    room[axis] = <int64_t> pixel
                    if speed >= 0:
                        room[axis] = shape[axis] - 1 - room[axis]
                    stride *= shape[axis]
                    exits[axis] = periods[axis] = INFINITY
                    if fabs(speed) > 1e-30:
                        periods[axis] = 1 / fabs(speed)
                        exits[axis] = 0.5 * periods[axis]
                        exits[axis] -= within / speed
                here += layers[j, i] * stride
                while not beyond and run < limits[j, i]:
                    if holds(&changes[0], &table[0], shift, here) != inside:
                        break
                    first = 0
                    for axis in range(1, ndim):
                        if exits[axis] < exits[first]:
                            first = axis
                    run, beyond = exits[first], room[first] == 0
                    exits[first] += periods[first]
                    here += steps[first]
                    room[first] -= 1
                    poll(&done, 2)
                runs[j, i] = min(run, limits[j, i])
                at_border[j, i] = beyond and run <= limits[j, i]
