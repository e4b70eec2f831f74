"""The layers of the model, on float32 volumes whose channels lie last.

An input may be a view into a larger array, as long as each of its rows is contiguous.
The number of output channels of a convolution must be a multiple of 16.
"""

from libc.math cimport INFINITY, expf
from libc.stddef cimport ptrdiff_t
from libc.string cimport memcpy

import numpy as np

from skimage_paths._kernels.memory import allocate

from skimage_paths._kernels.common cimport poll


cdef extern from "convolution.h" nogil:
    ctypedef struct Convolution:
        const float* rows[9]
        Py_ssize_t count, inputs, outputs, taps
        const float* weights
        const float* bias
        float least

    void convolve_row(const Convolution* c, Py_ssize_t width, float* out)
    void correlate_row(
        const Convolution* c, const float* gradient, Py_ssize_t width, float* sum
    )


cdef extern from "mixing.h" nogil:
    void mix(
        const float* values,
        const ptrdiff_t* index,
        ptrdiff_t stride,
        const float* weights,
        ptrdiff_t taps,
        ptrdiff_t runs,
        ptrdiff_t count,
        const float* start,
        float* out,
    )


cdef extern from "winograd.h" nogil:
    enum:
        TERMS
        QUADS

    ctypedef struct Volume:
        float* first
        Py_ssize_t shape[3]
        Py_ssize_t strides[3]
        Py_ssize_t corner[3]

    ctypedef struct Quads:
        Volume features, result
        Py_ssize_t shape[3]
        Py_ssize_t planes, terms_stride, products_stride
        float* weights
        float* terms
        float* products
        float* zeros
        float* spare

    void convolve_quads(
        const Quads* q, Py_ssize_t batch, const float* bias, float least
    )
    void correlate_quads(const Quads* q, Py_ssize_t batch)
    void spread_filter(const Quads* q, const float* filter)
    void sum_filter(const Quads* q, float* filter)


cdef enum:
    # The floats of the widest vector, and of a cache line.
    GROUP = 16


cdef bint suits_quads(const float[:, :, :, :, ::1] weights) noexcept:
    # Only a first layer has other inputs, and mostly too few to gain from quads.
    return weights.shape[1] == 3 and weights.shape[3] % GROUP == 0


cdef void describe(Volume* v, const float[:, :, :, :] array) noexcept:
    cdef int axis
    v.first = <float*>&array[0, 0, 0, 0]
    for axis in range(3):
        v.shape[axis] = array.shape[axis]
        v.strides[axis] = array.strides[axis] // <Py_ssize_t>sizeof(float)
    v.strides[2] = array.shape[3]


cdef float* floats_of(unsigned char[::1] buffer) noexcept:
    return <float*>&buffer[0]


cdef class Tiling:
    """Covers a result with quads, and holds the memory in which they are worked on."""

    cdef Quads q
    cdef list buffers
    #: The number of batches of quads, and the work of each.
    cdef Py_ssize_t batches, work

    def __init__(self, features, corner, Py_ssize_t planes, result, origin):
        cdef Quads* q = &self.q
        cdef Py_ssize_t axis, side, odd, count = 1
        describe(&q.features, features)
        describe(&q.result, result)
        for axis in range(3):
            side = 2 if axis else 1
            odd = origin[axis] % side
            q.features.corner[axis], q.result.corner[axis] = corner[axis] - odd, -odd
            q.shape[axis] = (q.result.shape[axis] + odd + side - 1) // side
            count *= q.shape[axis]
        self.batches = (count + QUADS - 1) // QUADS
        cdef Py_ssize_t inputs = planes * q.features.strides[2]
        cdef Py_ssize_t outputs = q.result.strides[2]
        q.planes, self.work = planes, QUADS * inputs * outputs // 4
        # With one cache line more, the rows do not compete for the same few sets.
        q.terms_stride = QUADS * inputs + GROUP
        q.products_stride = QUADS * outputs + GROUP
        sizes = (
            TERMS * inputs * outputs,
            TERMS * q.terms_stride,
            TERMS * q.products_stride,
            TERMS * max(inputs, outputs),
        )
        self.buffers = allocate([4 * outputs], [4 * size for size in sizes])
        q.zeros, q.weights = floats_of(self.buffers[0]), floats_of(self.buffers[1])
        q.terms, q.products = floats_of(self.buffers[2]), floats_of(self.buffers[3])
        q.spare = floats_of(self.buffers[4])


cdef class Rows:
    """Finds the rows that a filter reads, with zeros where the features end."""

    cdef Convolution c
    cdef const float[:, :, :, :] features
    cdef float[:, :, ::1] padded
    cdef Py_ssize_t height, z, y, x

    def __init__(self, features, const float[:, :, :, :, ::1] weights, corner, width):
        self.features, self.height = features, weights.shape[1]
        self.z, self.y, self.x = corner
        self.c.count, self.c.taps = weights.shape[0] * self.height, weights.shape[2]
        self.c.inputs, self.c.outputs = weights.shape[3], weights.shape[4]
        shape = self.c.count + 1, width + self.c.taps - 1, self.c.inputs
        self.padded = np.zeros(shape, np.float32)

    cdef const Convolution* around(self, Py_ssize_t z, Py_ssize_t y) noexcept nogil:
        cdef Py_ssize_t first = max(self.x, 0), last, row, plane, line
        last = min(self.x + self.padded.shape[1], self.features.shape[2])
        for row in range(self.c.count):
            plane = self.z + z + row // self.height
            line = self.y + y + row % self.height
            if not (
                0 <= plane < self.features.shape[0]
                and 0 <= line < self.features.shape[1]
            ):
                self.c.rows[row] = &self.padded[self.c.count, 0, 0]
            elif last - first == self.padded.shape[1]:
                self.c.rows[row] = &self.features[plane, line, first, 0]
            else:
                self.c.rows[row] = &self.padded[row, 0, 0]
                memcpy(
                    &self.padded[row, first - self.x, 0],
                    &self.features[plane, line, first, 0],
                    (last - first) * self.c.inputs * sizeof(float),
                )
        return &self.c


def convolve(
    features,
    corner,
    const float[:, :, :, :, ::1] weights,
    const float[::1] bias,
    bint rectify,
    float[:, :, :, ::1] out,
    origin,
):
    """Correlate with `weights` of shape (z, y, x, inputs, outputs).

    For the first pixel of `out` their first tap lies at the index `corner`. That pixel
    lies at `origin` in the image, so that it is rounded alike in any tile.
    """
    cdef Py_ssize_t width = out.shape[2], done = 0, batch, z, y
    cdef float least = 0 if rectify else -INFINITY
    cdef Tiling tiling
    if suits_quads(weights):
        tiling = Tiling(features, corner, weights.shape[0], out, origin)
        with nogil:
            spread_filter(&tiling.q, &weights[0, 0, 0, 0, 0])
            for batch in range(tiling.batches):
                convolve_quads(&tiling.q, batch, &bias[0], least)
                poll(&done, tiling.work)
        return
    cdef Rows rows = Rows(features, weights, corner, width)
    rows.c.weights, rows.c.bias, rows.c.least = &weights[0, 0, 0, 0, 0], &bias[0], least
    with nogil:
        for z in range(out.shape[0]):
            for y in range(out.shape[1]):
                convolve_row(rows.around(z, y), width, &out[z, y, 0, 0])
                poll(&done, width * rows.c.outputs * rows.c.count)


def add_gradient(
    features, corner, const float[:, :, :, ::1] gradient, float[:, :, :, :, ::1] out
):
    """Add the gradient of the weights of `convolve`, from that of its result."""
    cdef Py_ssize_t width = gradient.shape[2], done = 0, batch, z, y
    cdef Tiling tiling
    if suits_quads(out):
        tiling = Tiling(features, corner, out.shape[0], gradient, (0, 0, 0))
        tiling.buffers[1].fill(0)  # the weights, which sum the gradient
        with nogil:
            for batch in range(tiling.batches):
                correlate_quads(&tiling.q, batch)
                poll(&done, tiling.work)
            sum_filter(&tiling.q, &out[0, 0, 0, 0, 0])
        return
    cdef Rows rows = Rows(features, out, corner, width)
    with nogil:
        for z in range(gradient.shape[0]):
            for y in range(gradient.shape[1]):
                correlate_row(
                    rows.around(z, y), &gradient[z, y, 0, 0], width, &out[0, 0, 0, 0, 0]
                )
                poll(&done, width * rows.c.outputs * rows.c.count)


def gate(
    const float[:, ::1] gradient,
    const float[:, ::1] result,
    float[:, ::1] out,
    float[::1] sums,
):
    """Copy the `gradient` where the `result` is positive, and write 0 elsewhere.

    The arrays have a row for each pixel. The sum of those of `out` is added to `sums`.
    """
    cdef Py_ssize_t count = out.shape[1], done = 0, pixel, k
    cdef const float* given
    cdef const float* gates
    cdef float* row
    cdef float* total = &sums[0]
    cdef float value
    with nogil:
        for pixel in range(out.shape[0]):
            given, gates, row = &gradient[pixel, 0], &result[pixel, 0], &out[pixel, 0]
            for k in range(count):
                # A choice here would need a masked load, which NEON lacks.
                value = given[k] * (<float>1 if gates[k] > 0 else <float>0)
                row[k] = value
                total[k] += value
            poll(&done, count)


def resample(
    const float[:, :, :, :, :] features,
    tables,
    const float[:, :, :, :, :] start,
    float[:, :, :, :, ::1] out,
):
    """Write a separable linear map of `features`, added to `start` unless that is None.

    The first axis counts volumes, and each of the next three has a table. Pixel i of
    `out` takes the pixels `table.index[i]` with the weights `table.shares[i]`.
    """
    cdef const ptrdiff_t[:, ::1] planes, rows, columns
    cdef const float[:, ::1] plane_weights, row_weights, column_weights
    planes, rows, columns = [table.index for table in tables]
    plane_weights, row_weights, column_weights = [table.shares for table in tables]
    cdef Py_ssize_t channels = out.shape[4], run = features.shape[3] * channels
    cdef Py_ssize_t height = rows.shape[1], taps = planes.shape[1] * height
    cdef Py_ssize_t done = 0, plane, n, z, y, i
    cdef float[::1] mixed = np.empty(run, np.float32)
    cdef float[::1] weights = np.empty(taps, np.float32)
    cdef ptrdiff_t[::1] offsets = np.empty(taps, np.intp)
    cdef const float* first = &features[0, 0, 0, 0, 0]
    cdef const float* added = NULL
    cdef bint adds = start is not None
    with nogil:
        for plane in range(out.shape[0] * out.shape[1]):
            n, z = plane // out.shape[1], plane % out.shape[1]
            for y in range(out.shape[2]):
                for i in range(taps):
                    offsets[i] = (
                        &features[n, planes[z, i // height], rows[y, i % height], 0, 0]
                        - first
                    )
                    weights[i] = plane_weights[z, i // height]
                    weights[i] *= row_weights[y, i % height]
                mix(first, &offsets[0], 1, &weights[0], taps, 1, run, NULL, &mixed[0])
                if adds:
                    added = &start[n, z, y, 0, 0]
                mix(
                    &mixed[0], &columns[0, 0], channels, &column_weights[0, 0],
                    columns.shape[1], out.shape[3], channels, added,
                    &out[n, z, y, 0, 0],
                )
                poll(&done, run)


def blend(const float[:, :, :, :] own, float[:, :, :, ::1] other):
    """Move the `other` votes towards `own`, by the softmax of their weights.

    A vote holds two logits, and then the weight of each.
    """
    cdef Py_ssize_t done = 0, z, y, x, k
    cdef const float* a
    cdef float* b
    cdef float share
    with nogil:
        for z in range(own.shape[0]):
            for y in range(own.shape[1]):
                for x in range(own.shape[2]):
                    a, b = &own[z, y, x, 0], &other[z, y, x, 0]
                    for k in range(2):
                        share = 1 / (1 + expf(b[k + 2] - a[k + 2]))
                        b[k] += share * (a[k] - b[k])
                        b[k + 2] += share * (a[k + 2] - b[k + 2])
                poll(&done, 4 * own.shape[2])
