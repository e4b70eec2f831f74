/* One row of a layer of the model, on float32 features whose channels lie last.

   A block of pixels keeps its sums in registers while all weights pass by, which
   compilers do not do for arrays. Every sum is taken in the same order wherever its
   pixel lies in the row, so the result does not depend on how an image was cut. */

#ifndef CONVOLUTION_H
#define CONVOLUTION_H

#include "floats.h"

/* Enough independent sums to hide the latency of two multiply-add units. */
#define SUMS 12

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

    EACH(i, pixels * vectors)
        sums[i] = load_floats(c->bias + channel + i % vectors * FLOAT_LANES);
    for (ptrdiff_t row = 0; row < c->count; row++) {
        const float *values = c->rows[row] + x * inputs;
        for (ptrdiff_t k = 0; k < run; k++, values++, weights += outputs) {
            EACH(i, pixels * vectors)
                sums[i] = multiply_add(
                    repeat_float(values[i / vectors * inputs]),
                    load_floats(weights + i % vectors * FLOAT_LANES), sums[i]);
        }
    }
    out += x * outputs + channel;
    EACH(i, pixels * vectors)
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

    EACH(i, taps * vectors)
        sums[i] = load_floats(sum + i / vectors * outputs + i % vectors * FLOAT_LANES);
    for (ptrdiff_t x = 0; x < width; x++, values += inputs, gradient += outputs) {
        EACH(i, taps * vectors)
            sums[i] = multiply_add(
                repeat_float(values[i / vectors]),
                load_floats(gradient + i % vectors * FLOAT_LANES), sums[i]);
    }
    EACH(i, taps * vectors)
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

#endif
