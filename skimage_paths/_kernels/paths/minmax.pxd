cdef extern from "minmax.h" nogil:
    enum:
        LINE
        MAX_SOURCES
    ctypedef struct operands_t:
        char* out
        char* result
        const char* gate
        const char* also
        const char* partner
        const char* sources[MAX_SOURCES]
        int count, span
    ctypedef void (*minmax_t)(const operands_t*, Py_ssize_t) noexcept nogil
    const minmax_t minmaxes[9]
