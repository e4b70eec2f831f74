"""Local means and deviations of a volume on a grid of cells, and the contrast in them.

Along an axis with cells of `step` pixels, cell c weighs the pixels from
`(c - 1) * step` on with the `3 * step` values of a window. A window of one value stands
for an axis that a 2-D image lacks. Pixels and cells are counted from the corner of the
whole image, and each sum has a fixed order, so nothing depends on how it was cut.
"""

from libc.float cimport DBL_MIN
from libc.math cimport fabs

import numpy as np

from skimage_paths._kernels.common cimport poll


cdef struct Axis:
    const double* window
    # The pixels of a cell, and the cells that a window spans.
    Py_ssize_t step, spans
    # The first pixel and the first cell of the arrays, and the number of pixels.
    Py_ssize_t pixel, cell, side


cdef Axis make_axis(
    const double[::1] window, Py_ssize_t pixel, Py_ssize_t cell, Py_ssize_t side
):
    cdef Py_ssize_t spans = min(window.shape[0], 3)
    return Axis(&window[0], window.shape[0] // spans, spans, pixel, cell, side)


cdef struct Run:
    # The pixels from `first` to `last` have the weights `window[pixel - start]`.
    Py_ssize_t start, first, last


cdef inline Run under_window(const Axis* axis, Py_ssize_t cell) noexcept nogil:
    cdef Py_ssize_t start = (axis.cell + cell - axis.spans // 2) * axis.step
    start -= axis.pixel
    return Run(start, max(start, 0), min(start + axis.spans * axis.step, axis.side))


cdef inline double across(
    const Axis* axis, Py_ssize_t cell, const double* columns
) noexcept nogil:
    cdef Run run = under_window(axis, cell)
    cdef const double* window = axis.window + run.first - run.start
    cdef Py_ssize_t count = run.last - run.first, k
    # A sum must keep its order, so only two of them can share a vector.
    cdef double even = 0, odd = 0
    columns += run.first
    for k in range(count // 2):
        even += window[2 * k] * columns[2 * k]
        odd += window[2 * k + 1] * columns[2 * k + 1]
    if count > 0 and count % 2:
        even += window[count - 1] * columns[count - 1]
    return even + odd


def summarise(
    const double[:, :, ::1] values,
    const double[:, :, ::1] weights,
    windows,
    pixel,
    cell,
    double[:, :, :, ::1] out,
):
    """Write each cell's weighted mean, and the mean absolute deviation from it.

    `values` and `out` start at `pixel` and at `cell`. A cell with no weight gets 0.
    """
    cdef Axis[3] axes
    cdef Py_ssize_t width = values.shape[2], cells = out.shape[2], done = 0
    cdef Py_ssize_t a, cz, cy, cx, z, y, x, phase
    for a in range(3):
        axes[a] = make_axis(windows[a], pixel[a], cell[a], values.shape[a])
    cdef double[:, ::1] buffers = np.zeros((8, width))
    cdef double* masses = &buffers[0, 0]
    cdef double* sums = &buffers[1, 0]
    cdef double[::1] mass = np.empty(cells)
    cdef double* means
    cdef double* deviations
    cdef const double* row
    cdef const double* shares
    cdef double weight
    cdef Run planes, rows, run
    with nogil:
        for cz in range(out.shape[0]):
            planes = under_window(&axes[0], cz)
            for cy in range(out.shape[1]):
                rows = under_window(&axes[1], cy)
                for x in range(5 * width):
                    masses[x] = 0  # and the sums and deviations behind them
                for z in range(planes.first, planes.last):
                    for y in range(rows.first, rows.last):
                        row, shares = &values[z, y, 0], &weights[z, y, 0]
                        weight = axes[0].window[z - planes.start]
                        weight *= axes[1].window[y - rows.start]
                        for x in range(width):
                            masses[x] += weight * shares[x]
                            sums[x] += weight * shares[x] * row[x]
                # The windows of every third cell do not overlap, so one row of means
                # serves them all.
                for cx in range(cells):
                    mass[cx] = max(across(&axes[2], cx, masses), DBL_MIN)
                    weight = across(&axes[2], cx, sums) / mass[cx]
                    out[cz, cy, cx, 0] = weight
                    run, means = under_window(&axes[2], cx), &buffers[5 + cx % 3, 0]
                    for x in range(run.first, run.last):
                        means[x] = weight
                for z in range(planes.first, planes.last):
                    for y in range(rows.first, rows.last):
                        row, shares = &values[z, y, 0], &weights[z, y, 0]
                        weight = axes[0].window[z - planes.start]
                        weight *= axes[1].window[y - rows.start]
                        for phase in range(3):
                            deviations = &buffers[2 + phase, 0]
                            means = &buffers[5 + phase, 0]
                            for x in range(width):
                                deviations[x] += (
                                    weight * shares[x] * fabs(row[x] - means[x])
                                )
                        poll(&done, width)
                for cx in range(cells):
                    deviations = &buffers[2 + cx % 3, 0]
                    out[cz, cy, cx, 1] = across(&axes[2], cx, deviations) / mass[cx]


cdef inline double reaching(
    const Axis* axis, Py_ssize_t pixel, Py_ssize_t k, Py_ssize_t* cell
) noexcept nogil:
    # Find the k-th of the cells whose windows hold `pixel`, and return its weight.
    pixel += axis.pixel
    cell[0] = pixel // axis.step + k - axis.spans // 2 - axis.cell
    return axis.window[pixel % axis.step + (axis.spans - 1 - k) * axis.step]


def standardise(
    const double[:, :, ::1] values,
    const double[:, :, :, :] cells,
    windows,
    pixel,
    cell,
    double limit,
    double rounding,
    float[:, :, :] out,
):
    """Write `t / (1 + |t| / limit)`, where `t = (value - mean) / deviation`.

    Both are interpolated from `cells`. The deviation gains `rounding` times the mean.
    """
    cdef Axis[3] axes
    cdef Py_ssize_t width = values.shape[2], run = 2 * cells.shape[2], done = 0
    cdef Py_ssize_t a, z, y, x, i, j, cz, cy, cx, phase, step
    for a in range(3):
        axes[a] = make_axis(windows[a], pixel[a], cell[a], values.shape[a])
    cdef double[:, ::1] buffers = np.empty((3, max(width, run)))
    cdef double* mixed = &buffers[0, 0]
    cdef double* means = &buffers[1, 0]
    cdef double* deviations = &buffers[2, 0]
    cdef const double* window = axes[2].window
    cdef const double* row
    cdef double weight, first, middle, last, detail, softness = 1 / limit
    step = axes[2].step
    with nogil:
        for z in range(values.shape[0]):
            for y in range(values.shape[1]):
                for x in range(run):
                    mixed[x] = 0
                for i in range(axes[0].spans):
                    for j in range(axes[1].spans):
                        weight = reaching(&axes[0], z, i, &cz)
                        weight *= reaching(&axes[1], y, j, &cy)
                        row = &cells[cz, cy, 0, 0]
                        for x in range(run):
                            mixed[x] += weight * row[x]
                reaching(&axes[2], 0, 0, &cx)
                row, phase = mixed + 2 * cx, axes[2].pixel % step
                for x in range(width):
                    first, middle = window[phase + 2 * step], window[phase + step]
                    last = window[phase]
                    means[x] = first * row[0] + middle * row[2] + last * row[4]
                    deviations[x] = first * row[1] + middle * row[3] + last * row[5]
                    phase += 1
                    if phase == step:
                        row, phase = row + 2, 0
                row = &values[z, y, 0]
                for x in range(width):
                    detail = row[x] - means[x]
                    means[x] = detail / (
                        deviations[x] + softness * fabs(detail)
                        + rounding * fabs(means[x]) + DBL_MIN
                    )
                for x in range(width):
                    out[z, y, x] = <float> means[x]
                poll(&done, width)
