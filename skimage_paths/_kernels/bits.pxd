# The number of bits up to the highest that is set, as Python's `int.bit_length`.

cdef extern from *:
    """
    static inline int bit_length(unsigned long long x) {
    #if defined(__GNUC__)
        return x ? 64 - __builtin_clzll(x) : 0;
    #else
        int length = 0;
        for (int shift = 32; shift; shift >>= 1)
            if (x >> shift) { x >>= shift; length += shift; }
        return length + (int)x;
    #endif
    }
    """
    int bit_length(unsigned long long x) noexcept nogil
