/* The widest vector of float32 values that the target has, and arithmetic on it. */

#ifndef FLOATS_H
#define FLOATS_H

#include <math.h>

#include "vectors.h"

#if defined(__AVX512F__)
#include <immintrin.h>
typedef __m512 floats;
#define FLOATS(name) _mm512_##name##_ps
#define multiply_add _mm512_fmadd_ps
#elif defined(__AVX2__)
#include <immintrin.h>
typedef __m256 floats;
#define FLOATS(name) _mm256_##name##_ps
#define multiply_add _mm256_fmadd_ps
#elif defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
typedef __m128 floats;
#define FLOATS(name) _mm_##name##_ps
#define multiply_add(a, b, sum) _mm_add_ps(_mm_mul_ps(a, b), sum)
#endif

#if defined(FLOATS)
#define load_floats FLOATS(loadu)
#define store_floats FLOATS(storeu)
#define repeat_float FLOATS(set1)
#define higher_floats FLOATS(max)
#define add_floats FLOATS(add)
#define subtract_floats FLOATS(sub)
#define multiply_floats FLOATS(mul)
#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
typedef float32x4_t floats;
#define load_floats vld1q_f32
#define store_floats vst1q_f32
#define repeat_float vdupq_n_f32
#define higher_floats vmaxq_f32
#define add_floats vaddq_f32
#define subtract_floats vsubq_f32
#define multiply_floats vmulq_f32
#define multiply_add(a, b, sum) vfmaq_f32(sum, a, b)
#else
typedef float floats;
#define load_floats(from) (*(from))
#define store_floats(to, value) (*(to) = (value))
#define repeat_float(value) (value)
#define higher_floats HIGHER
#define add_floats(a, b) ((a) + (b))
#define subtract_floats(a, b) ((a) - (b))
#define multiply_floats(a, b) ((a) * (b))
#define multiply_add(a, b, sum) ((a) * (b) + (sum))
#endif

/* For a single value, rounded as in a vector. */
#if defined(__AVX2__) || defined(__aarch64__) || defined(_M_ARM64)
#define multiply_add_one fmaf
#else
#define multiply_add_one(a, b, sum) ((a) * (b) + (sum))
#endif

#define FLOAT_LANES ((ptrdiff_t)(sizeof(floats) / sizeof(float)))

/* A loop over an array of vectors, unrolled so that they stay in registers. Given a
   number, clang would unroll by that many before it knows the count. */
#if defined(__clang__)
#define EACH(i, count) _Pragma("clang loop unroll(full)") for (int i = 0; i < (count); i++)
#elif defined(__GNUC__)
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#else
#define EACH(i, count) for (int i = 0; i < (count); i++)
#endif

#endif
