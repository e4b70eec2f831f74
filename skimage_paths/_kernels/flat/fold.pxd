# The function of fold.h. Its pointers lead to keys of `size` bytes.

cdef extern from "fold.h" nogil:
    void fold(
        void* out, const void* source, const Py_ssize_t* shifts, Py_ssize_t count,
        Py_ssize_t length, int size, bint highest,
    )
