# For kernels that work in bytes, whatever the type of the keys.

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer


cdef inline char* address(array) except NULL:
    # The first byte of a C-contiguous array, which the caller keeps alive.
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef char* first = <char*>view.buf
    PyBuffer_Release(&view)
    return first
