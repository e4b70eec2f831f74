"""The layers of the model, on float32 volumes whose channels lie last.

An input may be a view into a larger array, as long as each of its rows is contiguous.
The number of output channels of a convolution must be a multiple of 16.
"""

from libc.math cimport INFINITY, expf
from libc.stddef cimport ptrdiff_t
from libc.string cimport memcpy

import numpy as np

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
    void mix(
        const float* values,
        const ptrdiff_t* index,
        ptrdiff_t stride,
        const float* weights,
        ptrdiff_t taps,
        ptrdiff_t count,
        const float* start,
        float* out,
    )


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
):
    """Correlate with `weights` of shape (z, y, x, inputs, outputs).

    For the first pixel of `out` their first tap lies at the index `corner`.
    """
    cdef Py_ssize_t width = out.shape[2], done = 0, z, y
    cdef Rows rows = Rows(features, weights, corner, width)
    rows.c.weights, rows.c.bias = &weights[0, 0, 0, 0, 0], &bias[0]
    rows.c.least = 0 if rectify else -INFINITY
    with nogil:
        for z in range(out.shape[0]):
            for y in range(out.shape[1]):
                convolve_row(rows.around(z, y), width, &out[z, y, 0, 0])
                poll(&done, width * rows.c.outputs * rows.c.count)


def add_gradient(
    features, corner, const float[:, :, :, ::1] gradient, float[:, :, :, :, ::1] out
):
    """Add the gradient of the weights of `convolve`, from that of its result."""
    cdef Py_ssize_t width = gradient.shape[2], done = 0, z, y
    cdef Rows rows = Rows(features, out, corner, width)
    with nogil:
        for z in range(gradient.shape[0]):
            for y in range(gradient.shape[1]):
                correlate_row(
                    rows.around(z, y), &gradient[z, y, 0, 0], width, &out[0, 0, 0, 0, 0]
                )
                poll(&done, width * rows.c.outputs * rows.c.count)


def resample(
    const float[:, :, :, :] features,
    tables,
    const float[:, :, :, :] start,
    float[:, :, :, :] out,
):
    """Write a separable linear map of `features`, added to `start` unless that is None.

    There is a table for each axis. Pixel i of `out` takes the pixels `table.index[i]`
    with the weights `table.shares[i]`.
    """
    cdef const ptrdiff_t[:, ::1] planes, rows, columns
    cdef const float[:, ::1] plane_weights, row_weights, column_weights
    planes, rows, columns = [table.index for table in tables]
    plane_weights, row_weights, column_weights = [table.shares for table in tables]
    cdef Py_ssize_t channels = out.shape[3], run = features.shape[2] * channels
    cdef Py_ssize_t height = rows.shape[1], taps = planes.shape[1] * height
    cdef Py_ssize_t done = 0, z, y, x, i
    cdef float[::1] mixed = np.empty(run, np.float32)
    cdef float[::1] weights = np.empty(taps, np.float32)
    cdef ptrdiff_t[::1] offsets = np.empty(taps, np.intp)
    cdef const float* first = &features[0, 0, 0, 0]
    cdef const float* added = NULL
    cdef bint adds = start is not None
    with nogil:
        for z in range(out.shape[0]):
            for y in range(out.shape[1]):
                for i in range(taps):
                    offsets[i] = (
                        &features[planes[z, i // height], rows[y, i % height], 0, 0]
                        - first
                    )
                    weights[i] = plane_weights[z, i // height]
                    weights[i] *= row_weights[y, i % height]
                mix(first, &offsets[0], 1, &weights[0], taps, run, NULL, &mixed[0])
                for x in range(out.shape[2]):
                    if adds:
                        added = &start[z, y, x, 0]
                    mix(
                        &mixed[0], &columns[x, 0], channels, &column_weights[x, 0],
                        columns.shape[1], channels, added, &out[z, y, x, 0],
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
