/* One row of a layer of the model, on float32 features whose channels lie last.

   A block of pixels keeps its sums in registers while all weights pass by, which
   compilers do not do for arrays. Every sum is taken in the same order wherever its
   pixel lies in the row, so the result does not depend on how an image was cut. */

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
#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
typedef float32x4_t floats;
#define load_floats vld1q_f32
#define store_floats vst1q_f32
#define repeat_float vdupq_n_f32
#define higher_floats vmaxq_f32
#define multiply_add(a, b, sum) vfmaq_f32(sum, a, b)
#else
typedef float floats;
#define load_floats(from) (*(from))
#define store_floats(to, value) (*(to) = (value))
#define repeat_float(value) (value)
#define higher_floats HIGHER
#define multiply_add(a, b, sum) ((a) * (b) + (sum))
#endif

/* For a single value, rounded as in a vector. */
#if defined(__AVX2__) || defined(__aarch64__) || defined(_M_ARM64)
#define multiply_add_one fmaf
#else
#define multiply_add_one(a, b, sum) ((a) * (b) + (sum))
#endif

#define FLOAT_LANES ((ptrdiff_t)(sizeof(floats) / sizeof(float)))
/* Enough independent sums to hide the latency of two multiply-add units. */
#define SUMS 12

#if defined(__GNUC__)
#define EACH_SUM _Pragma("GCC unroll 12")
#else
#define EACH_SUM
#endif

typedef struct {
    /* The rows of the input that the output row reads, each from its first pixel. */
    const float *rows[9];
    /* Their number; the channels of a pixel, in and out; the pixels read in a row. */
    ptrdiff_t count, inputs, outputs, taps;
    /* Of shape (count, taps, inputs, outputs). */
    const float *weights, *bias;
    /* The least result: 0 for a rectifier, or minus infinity. */
    float least;
} Convolution;

FOLDED void convolve_block(
    const Convolution *c, ptrdiff_t x, ptrdiff_t channel, float *out, int pixels,
    int vectors)
{
    const ptrdiff_t inputs = c->inputs, outputs = c->outputs, run = c->taps * inputs;
    const float *weights = c->weights + channel;
    floats sums[SUMS];

    EACH_SUM
    for (int i = 0; i < pixels * vectors; i++)
        sums[i] = load_floats(c->bias + channel + i % vectors * FLOAT_LANES);
    for (ptrdiff_t row = 0; row < c->count; row++) {
        const float *values = c->rows[row] + x * inputs;
        for (ptrdiff_t k = 0; k < run; k++, values++, weights += outputs) {
            EACH_SUM
            for (int i = 0; i < pixels * vectors; i++)
                sums[i] = multiply_add(
                    repeat_float(values[i / vectors * inputs]),
                    load_floats(weights + i % vectors * FLOAT_LANES), sums[i]);
        }
    }
    out += x * outputs + channel;
    EACH_SUM
    for (int i = 0; i < pixels * vectors; i++)
        store_floats(
            out + i / vectors * outputs + i % vectors * FLOAT_LANES,
            higher_floats(sums[i], repeat_float(c->least)));
}

FOLDED void convolve_channels(
    const Convolution *c, ptrdiff_t width, ptrdiff_t channel, float *out, int vectors)
{
    const int pixels = SUMS / vectors;
    if (width < pixels) {
        for (ptrdiff_t x = 0; x < width; x++)
            convolve_block(c, x, channel, out, 1, vectors);
        return;
    }
    /* The last block overlaps the one before it. */
    for (ptrdiff_t x = 0; x < width; x += pixels)
        convolve_block(c, LOWER(x, width - pixels), channel, out, pixels, vectors);
}

static void convolve_row(const Convolution *c, ptrdiff_t width, float *out)
{
    ptrdiff_t channel = 0;
    for (; channel + 2 * FLOAT_LANES <= c->outputs; channel += 2 * FLOAT_LANES)
        convolve_channels(c, width, channel, out, 2);
    if (channel < c->outputs)
        convolve_channels(c, width, channel, out, 1);
}

/* Add to `sum` the gradient of `taps` weights in a row, from `values` on. */
FOLDED void correlate_block(
    const Convolution *c, const float *values, const float *gradient, ptrdiff_t width,
    float *sum, int taps, int vectors)
{
    const ptrdiff_t inputs = c->inputs, outputs = c->outputs;
    floats sums[SUMS];

    EACH_SUM
    for (int i = 0; i < taps * vectors; i++)
        sums[i] = load_floats(sum + i / vectors * outputs + i % vectors * FLOAT_LANES);
    for (ptrdiff_t x = 0; x < width; x++, values += inputs, gradient += outputs) {
        EACH_SUM
        for (int i = 0; i < taps * vectors; i++)
            sums[i] = multiply_add(
                repeat_float(values[i / vectors]),
                load_floats(gradient + i % vectors * FLOAT_LANES), sums[i]);
    }
    EACH_SUM
    for (int i = 0; i < taps * vectors; i++)
        store_floats(sum + i / vectors * outputs + i % vectors * FLOAT_LANES, sums[i]);
}

FOLDED void correlate_channels(
    const Convolution *c, const float *gradient, ptrdiff_t width, float *sum,
    int vectors)
{
    const ptrdiff_t outputs = c->outputs, run = c->taps * c->inputs;
    const int taps = SUMS / vectors;
    for (ptrdiff_t row = 0; row < c->count; row++, sum += run * outputs) {
        const float *values = c->rows[row];
        ptrdiff_t k = 0;
        for (; k + taps <= run; k += taps)
            correlate_block(c, values + k, gradient, width, sum + k * outputs, taps, vectors);
        for (; k + 4 <= run; k += 4)
            correlate_block(c, values + k, gradient, width, sum + k * outputs, 4, vectors);
        for (; k < run; k++)
            correlate_block(c, values + k, gradient, width, sum + k * outputs, 1, vectors);
    }
}

/* Add to `sum`, of the shape of the weights, what a row of the result's `gradient`
   gives to theirs. */
static void correlate_row(
    const Convolution *c, const float *gradient, ptrdiff_t width, float *sum)
{
    ptrdiff_t channel = 0;
    for (; channel + 2 * FLOAT_LANES <= c->outputs; channel += 2 * FLOAT_LANES)
        correlate_channels(c, gradient + channel, width, sum + channel, 2);
    if (channel < c->outputs)
        correlate_channels(c, gradient + channel, width, sum + channel, 1);
}

/* Write `start` plus a weighted sum of `taps` runs of `count` values. Run i begins at
   `values + index[i] * stride`. */
FOLDED void mix_runs(
    const float *values, const ptrdiff_t *index, ptrdiff_t stride, const float *weights,
    ptrdiff_t taps, ptrdiff_t count, const float *start, float *out)
{
    ptrdiff_t k = 0;
    for (; k + FLOAT_LANES <= count; k += FLOAT_LANES) {
        floats sum = start ? load_floats(start + k) : repeat_float(0);
        for (ptrdiff_t i = 0; i < taps; i++)
            sum = multiply_add(
                repeat_float(weights[i]), load_floats(values + index[i] * stride + k), sum);
        store_floats(out + k, sum);
    }
    for (; k < count; k++) {
        float sum = start ? start[k] : 0;
        for (ptrdiff_t i = 0; i < taps; i++)
            sum = multiply_add_one(weights[i], values[index[i] * stride + k], sum);
        out[k] = sum;
    }
}

/* The same, with the usual numbers of taps as constants. */
FOLDED void mix(
    const float *values, const ptrdiff_t *index, ptrdiff_t stride, const float *weights,
    ptrdiff_t taps, ptrdiff_t count, const float *start, float *out)
{
    if (taps == 2)
        mix_runs(values, index, stride, weights, 2, count, start, out);
    else if (taps == 4)
        mix_runs(values, index, stride, weights, 4, count, start, out);
    else
        mix_runs(values, index, stride, weights, taps, count, start, out);
}
