# The functions of lanes.h. Their pointers lead to `size` bytes of scores, `width` each.

from libc.stdint cimport int64_t, uint32_t


cdef extern from "lanes.h" nogil:
    enum:
        LINE
        MAX_LANES
    int count_reached(const uint32_t* levels, uint32_t key)
    void lanes_fill(void* line, int64_t value, size_t width, size_t size)
    void lanes_max(void* line, const void* other, size_t width, size_t size)
    void lanes_extend(
        void* out, const void* a, const void* b, const void* c, const void* weight,
        size_t width, size_t size,
    )
    void lanes_step(
        void* out, const void* tail, int on, int64_t gain, int64_t loss,
        size_t width, size_t size,
    )
    int lanes_reach(
        const void* first, const void* second, int64_t need, size_t width, size_t size
    )
