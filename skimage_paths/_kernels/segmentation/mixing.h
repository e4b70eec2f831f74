/* Weighted sums of runs of values, by which features are halved and enlarged. */

#include "floats.h"

/* Write `start` plus a weighted sum of `taps` runs of `count` values. Run i begins at
   `values + index[i] * stride`. */
FOLDED void mix_run(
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

/* The same for several `runs` in a row, each with its own `index` and `weights`. */
FOLDED void mix_runs(
    const float *values, const ptrdiff_t *index, ptrdiff_t stride, const float *weights,
    ptrdiff_t taps, ptrdiff_t runs, ptrdiff_t count, const float *start, float *out)
{
    for (ptrdiff_t run = 0; run < runs; run++) {
        const float *from = start ? start + run * count : NULL;
        const ptrdiff_t *at = index + run * taps;
        const float *shares = weights + run * taps;
        if (count == 4)
            mix_run(values, at, stride, shares, taps, 4, from, out + run * count);
        else if (count == 16)
            mix_run(values, at, stride, shares, taps, 16, from, out + run * count);
        else
            mix_run(values, at, stride, shares, taps, count, from, out + run * count);
    }
}

/* The same, with the usual numbers of taps as constants. */
static void mix(
    const float *values, const ptrdiff_t *index, ptrdiff_t stride, const float *weights,
    ptrdiff_t taps, ptrdiff_t runs, ptrdiff_t count, const float *start, float *out)
{
    if (taps == 2)
        mix_runs(values, index, stride, weights, 2, runs, count, start, out);
    else if (taps == 4)
        mix_runs(values, index, stride, weights, 4, runs, count, start, out);
    else
        mix_runs(values, index, stride, weights, taps, runs, count, start, out);
}
