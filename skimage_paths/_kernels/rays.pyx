"""Rays through a mask, from pixel to pixel (Amanatides and Woo 1987)."""

from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport uint8_t

from skimage_paths._kernels.common cimport poll


def cast(
    const uint8_t[::1] mask,
    const Py_ssize_t[::1] strides,
    const Py_ssize_t[::1] starts,
    const double[:, ::1] points,
    const double[:, :, ::1] directions,
    const double[::1] limits,
    double[:, ::1] runs,
):
    """Follow ray j from point i until it leaves the mask or has run `limits[i]`.

    The mask has up to 3 axes and an empty frame. Point i is in pixel `starts[i]`, and
    `runs[j, i]` is the multiple of `directions[j, i]` that leads from it to the exit.
    """
    cdef Py_ssize_t i, j, axis, first, here, ndim = strides.shape[0], done = 0
    cdef Py_ssize_t steps[3]
    cdef double exits[3]
    cdef double periods[3]
    cdef double run, speed, offset
    with nogil:
        for i in range(points.shape[0]):
            for j in range(directions.shape[0]):
                for axis in range(ndim):
                    speed = directions[j, i, axis]
                    offset = points[i, axis] - floor(points[i, axis] + 0.5)
                    steps[axis] = -strides[axis] if speed < 0 else strides[axis]
                    exits[axis] = periods[axis] = INFINITY
                    if speed != 0:
                        periods[axis] = 1 / fabs(speed)
                        exits[axis] = 0.5 * periods[axis] - offset / speed
                here, run = starts[i], 0
                while mask[here] and run < limits[i]:
                    first = 0
                    for axis in range(1, ndim):
                        if exits[axis] < exits[first]:
                            first = axis
                    run = exits[first]
                    exits[first] += periods[first]
                    here += steps[first]
                    poll(&done, 1)
                runs[j, i] = min(run, limits[i])
