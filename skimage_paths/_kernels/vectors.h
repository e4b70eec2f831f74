/* What the vector loops share. */

#ifndef VECTORS_H
#define VECTORS_H

#include <stddef.h>
#include <stdint.h>

/* Bytes in a cache line, and in the widest vector. */
#define LINE 64

/* Ask for the cache line at `offset` bytes from `base`, which need not exist. */
#if defined(__GNUC__)
#define prefetch(base, offset)                                                         \
    __builtin_prefetch((const void *)((uintptr_t)(base) + (uintptr_t)(offset)))
#else
#define prefetch(base, offset) ((void)0)
#endif

/* How many bytes ahead of a loop to prefetch. Stores retire in order, so without this
   each one that misses the L1 cache holds up the arithmetic behind it. */
#define AHEAD 512

/* KEEP_LOOP stops GCC from unrolling a short loop into scalar code before it can
   vectorise it. UNROLL stops it from turning a loop over registers into a `memcpy`. */
#if defined(__GNUC__) && !defined(__clang__)
#define KEEP_LOOP _Pragma("GCC unroll 1")
#define UNROLL _Pragma("GCC unroll 9")
#else
#define KEEP_LOOP
#define UNROLL
#endif

/* A function that is always inlined, so that its constant arguments fold. */
#if defined(_MSC_VER)
#define FOLDED static __forceinline
#elif defined(__OPTIMIZE__)
#define FOLDED static inline __attribute__((always_inline))
#else
#define FOLDED static inline
#endif

#define LOWER(a, b) ((a) < (b) ? (a) : (b))
#define HIGHER(a, b) ((a) > (b) ? (a) : (b))

#endif
