# What every kernel shares: the key types, prefetching, and the poll for Ctrl-C.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

ctypedef fused key_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t

ctypedef fused length_t:
    uint16_t
    uint32_t

cdef extern from "vectors.h" nogil:
    enum:
        AHEAD
    void prefetch(const void* base, Py_ssize_t offset)


cdef inline int raise_if_stopped() except -1 with gil:
    # Running Python code also runs pending signal handlers on the main thread.
    from skimage_paths._kernels.cancellation import raise_if_cancelled
    raise_if_cancelled()
    return 0


cdef inline int poll(Py_ssize_t* done, Py_ssize_t work) except -1 nogil:
    # Add `work`, in units of a few nanoseconds, to the counter `done`. Every few
    # tens of milliseconds, raise if the call was interrupted or cancelled.
    done[0] += work
    if done[0] >= 1 << 22:
        done[0] = 0
        raise_if_stopped()
    return 0
