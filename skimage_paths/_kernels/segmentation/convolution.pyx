"""The layers of the ridge network, on float32 volumes whose channels lie last.

An input may be a view into a larger array, as long as each of its rows is contiguous.
"""

from libc.math cimport INFINITY

import numpy as np

from skimage_paths._kernels.common cimport poll


cdef extern from "convolution.h" nogil:
    enum:
        CHANNEL_GROUP

    ctypedef struct Convolution:
        const float* rows[9]
        Py_ssize_t count, inputs, outputs, taps
        const float* weights
        const float* bias
        float least

    void convolve_row(const Convolution* c, Py_ssize_t width, float* out)

#: The number of output channels of `convolve` must be a multiple of this.
GROUP = CHANNEL_GROUP


def convolve(
    const float[:, :, :, :] features,
    const float[:, :, :, :, ::1] weights,
    const float[::1] bias,
    bint rectify,
    float[:, :, :, ::1] out,
):
    """Correlate with `weights` of shape (z, y, x, inputs, outputs), with no padding."""
    cdef Py_ssize_t height = weights.shape[1], done = 0, z, y, row
    cdef Convolution c
    c.count, c.taps = weights.shape[0] * height, weights.shape[2]
    c.inputs, c.outputs = weights.shape[3], weights.shape[4]
    c.weights, c.bias = &weights[0, 0, 0, 0, 0], &bias[0]
    c.least = 0 if rectify else -INFINITY
    with nogil:
        for z in range(out.shape[0]):
            for y in range(out.shape[1]):
                for row in range(c.count):
                    c.rows[row] = &features[z + row // height, y + row % height, 0, 0]
                convolve_row(&c, out.shape[2], &out[z, y, 0, 0])
                poll(&done, out.shape[2] * c.outputs * c.count)


def add_resampled(
    const float[:, :, :, :] features,
    const Py_ssize_t[:, ::1] planes,
    const float[:, ::1] plane_weights,
    const Py_ssize_t[:, ::1] rows,
    const float[:, ::1] row_weights,
    const Py_ssize_t[:, ::1] columns,
    const float[:, ::1] column_weights,
    float[:, :, :, :] out,
):
    """Add a separable linear map of `features` to `out`.

    Plane z of `out` takes the planes `planes[z]` with the weights `plane_weights[z]`,
    and likewise for rows and columns.
    """
    cdef Py_ssize_t channels = out.shape[3], run = features.shape[2] * channels
    cdef Py_ssize_t done = 0, z, y, x, i, j, k
    cdef float[::1] buffer = np.empty(run, np.float32)
    cdef float* mixed = &buffer[0]
    cdef const float* values
    cdef float* result
    cdef float weight
    with nogil:
        for z in range(out.shape[0]):
            for y in range(out.shape[1]):
                for k in range(run):
                    mixed[k] = 0
                for i in range(planes.shape[1]):
                    for j in range(rows.shape[1]):
                        values = &features[planes[z, i], rows[y, j], 0, 0]
                        weight = plane_weights[z, i] * row_weights[y, j]
                        for k in range(run):
                            mixed[k] += weight * values[k]
                for x in range(out.shape[2]):
                    result = &out[z, y, x, 0]
                    for i in range(columns.shape[1]):
                        values = mixed + columns[x, i] * channels
                        weight = column_weights[x, i]
                        for k in range(channels):
                            result[k] += weight * values[k]
                poll(&done, run)
