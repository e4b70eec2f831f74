/* Filters of 3 x 3 in a plane, with 16 products for four pixels in place of 36 (Lavin and
   Gray, "Fast algorithms for convolutional neural networks", 2016).

   A quad is 2 x 2 pixels of the result. The 4 x 4 features that it reads, and the filter,
   each become 16 terms. Like terms are multiplied, as by a filter of one tap, and the
   products are summed into the quad. A pixel takes only those products that its own 3 x 3
   features enter, so not even its rounding depends on others. Larger blocks lack that. */

#include "convolution.h"

#define TERMS 16
/* The quads of a batch, which are worked on together. */
#define QUADS 48

typedef struct {
    float *first;
    /* The planes, rows and columns, and the floats from one of each to the next. */
    ptrdiff_t shape[3], strides[3];
    /* The pixel at which the first quad starts to read, or to write. */
    ptrdiff_t corner[3];
} Volume;

typedef struct {
    Volume features, result;
    /* The quads along each axis, and the planes that the filter reads. */
    ptrdiff_t shape[3], planes;
    /* Of shape (TERMS, planes * inputs, outputs). */
    float *weights;
    /* For each term, a row of QUADS pixels: of all planes' inputs, and of the outputs. */
    float *terms, *products;
    /* The floats from one such row to the next. */
    ptrdiff_t terms_stride, products_stride;
    /* Room for one square of pixels, and a bias of zeros. */
    float *spare, *zeros;
} Quads;

/* A square of pixels: its first, and the floats from one row to the next. */
typedef struct {
    float *first;
    ptrdiff_t stride;
} Square;

/* Return the first pixel of a square that starts `plane`, `row` and `column` from the
   quad `at`, or NULL unless all of it exists. */
FOLDED float *locate(
    const Volume *v, const ptrdiff_t *at, ptrdiff_t plane, int row, int column, int side)
{
    const ptrdiff_t z = v->corner[0] + at[0] + plane, y = v->corner[1] + 2 * at[1] + row;
    const ptrdiff_t x = v->corner[2] + 2 * at[2] + column;
    if (z < 0 || y < 0 || x < 0)
        return NULL;
    if (z >= v->shape[0] || y + side > v->shape[1] || x + side > v->shape[2])
        return NULL;
    return v->first + z * v->strides[0] + y * v->strides[1] + x * v->strides[2];
}

/* Copy a square to `spare`, with zeros where the volume ends. Or copy it `back`. */
static void copy_square(
    const Volume *v, const ptrdiff_t *at, ptrdiff_t plane, int side, float *spare, int back)
{
    const ptrdiff_t channels = v->strides[2];
    for (int i = 0; i < side * side; i++, spare += channels) {
        float *pixel = locate(v, at, plane, i / side, i % side, 1);
        for (ptrdiff_t k = 0; k < channels; k += FLOAT_LANES)
            if (!back)
                store_floats(spare + k, pixel ? load_floats(pixel + k) : repeat_float(0));
            else if (pixel)
                store_floats(pixel + k, load_floats(spare + k));
    }
}

/* Return a square of the volume, or its copy in `spare` if it crosses the border. */
FOLDED Square find_square(
    const Volume *v, const ptrdiff_t *at, ptrdiff_t plane, int side, float *spare)
{
    Square square = {locate(v, at, plane, 0, 0, side), v->strides[1]};
    if (!square.first) {
        copy_square(v, at, plane, side, spare, 0);
        square.first = spare, square.stride = side * v->strides[2];
    }
    return square;
}

/* The maps along one axis, in place on every `step`-th value. They go from four features
   to their terms, from three taps to theirs, and from four products to two pixels. The
   last two functions take the gradients back: from the pixels, and to the taps. */
FOLDED void to_terms(floats *v, int step)
{
    const floats a = v[0], b = v[step], c = v[2 * step], d = v[3 * step];
    v[0] = subtract_floats(a, c), v[step] = add_floats(b, c);
    v[2 * step] = subtract_floats(c, b), v[3 * step] = subtract_floats(d, b);
}

FOLDED void to_weights(floats *v, int step)
{
    const floats half = repeat_float(0.5f), b = v[step], c = v[2 * step];
    const floats ends = add_floats(v[0], c);
    v[step] = multiply_floats(half, add_floats(ends, b));
    v[2 * step] = multiply_floats(half, subtract_floats(ends, b)), v[3 * step] = c;
}

FOLDED void to_pixels(floats *v, int step)
{
    const floats a = v[0], b = v[step], c = v[2 * step], d = v[3 * step];
    v[0] = add_floats(a, add_floats(b, c)), v[step] = add_floats(subtract_floats(b, c), d);
}

FOLDED void to_products(floats *v, int step)
{
    const floats a = v[0], b = v[step];
    v[step] = add_floats(a, b), v[2 * step] = subtract_floats(a, b), v[3 * step] = b;
}

FOLDED void to_taps(floats *v, int step)
{
    const floats half = repeat_float(0.5f), b = v[step], c = v[2 * step];
    const floats mean = multiply_floats(half, add_floats(b, c));
    v[0] = add_floats(v[0], mean), v[step] = multiply_floats(half, subtract_floats(b, c));
    v[2 * step] = add_floats(mean, v[3 * step]);
}

FOLDED void spread_features(const Quads *q, const ptrdiff_t *at, ptrdiff_t quad)
{
    const ptrdiff_t inputs = q->features.strides[2], stride = q->terms_stride;
    for (ptrdiff_t plane = 0; plane < q->planes; plane++) {
        float *terms = q->terms + (quad * q->planes + plane) * inputs;
        const Square s = find_square(&q->features, at, plane, 4, q->spare);
        for (ptrdiff_t k = 0; k < inputs; k += FLOAT_LANES) {
            floats v[TERMS];
            EACH(i, 4) {
                const float *row = s.first + k + i * s.stride;
                EACH(j, 4) v[4 * i + j] = load_floats(row + j * inputs);
                to_terms(v + 4 * i, 1);
            }
            EACH(j, 4) {
                to_terms(v + j, 4);
                EACH(i, 4) store_floats(terms + (4 * i + j) * stride + k, v[4 * i + j]);
            }
        }
    }
}

FOLDED void sum_products(
    const Quads *q, const ptrdiff_t *at, ptrdiff_t quad, const float *bias, float least)
{
    const ptrdiff_t outputs = q->result.strides[2], stride = q->products_stride;
    const float *products = q->products + quad * outputs;
    const Square s = find_square(&q->result, at, 0, 2, q->spare);
    for (ptrdiff_t k = 0; k < outputs; k += FLOAT_LANES) {
        floats v[TERMS];
        EACH(j, 4) {
            EACH(i, 4) v[4 * i + j] = load_floats(products + (4 * i + j) * stride + k);
            to_pixels(v + j, 4);
        }
        EACH(i, 2) to_pixels(v + 4 * i, 1);
        EACH(i, 4) {
            const floats sum = add_floats(v[i / 2 * 4 + i % 2], load_floats(bias + k));
            store_floats(
                s.first + k + i / 2 * s.stride + i % 2 * outputs,
                higher_floats(sum, repeat_float(least)));
        }
    }
    if (s.first == q->spare)
        copy_square(&q->result, at, 0, 2, q->spare, 1);
}

FOLDED void spread_gradient(const Quads *q, const ptrdiff_t *at, ptrdiff_t quad)
{
    const ptrdiff_t outputs = q->result.strides[2], stride = q->products_stride;
    float *products = q->products + quad * outputs;
    const Square s = find_square(&q->result, at, 0, 2, q->spare);
    for (ptrdiff_t k = 0; k < outputs; k += FLOAT_LANES) {
        floats v[TERMS];
        EACH(i, 2) {
            const float *row = s.first + k + i * s.stride;
            EACH(j, 2) v[4 * i + j] = load_floats(row + j * outputs);
            to_products(v + 4 * i, 1);
        }
        EACH(i, 4) to_products(v + i, 4);
        EACH(i, TERMS) store_floats(products + i * stride + k, v[i]);
    }
}

/* Place the quads of a batch, which goes on from row to row. Return their number. */
static ptrdiff_t place_quads(const Quads *q, ptrdiff_t batch, ptrdiff_t (*at)[3])
{
    const ptrdiff_t first = batch * QUADS;
    ptrdiff_t x = first % q->shape[2], y = first / q->shape[2] % q->shape[1];
    ptrdiff_t z = first / q->shape[2] / q->shape[1], count = 0;
    for (; count < QUADS && z < q->shape[0]; count++) {
        at[count][0] = z, at[count][1] = y, at[count][2] = x;
        if (++x == q->shape[2])
            x = 0, y++;
        if (y == q->shape[1])
            y = 0, z++;
    }
    return count;
}

/* The filter of one tap that multiplies a term. */
FOLDED Convolution filter_of(const Quads *q, int term)
{
    const ptrdiff_t inputs = q->planes * q->features.strides[2];
    const ptrdiff_t outputs = q->result.strides[2];
    const Convolution c = {
        {q->terms + term * q->terms_stride}, 1, inputs, outputs, 1,
        q->weights + term * inputs * outputs, q->zeros, -INFINITY};
    return c;
}

static void convolve_quads(const Quads *q, ptrdiff_t batch, const float *bias, float least)
{
    ptrdiff_t at[QUADS][3];
    const ptrdiff_t count = place_quads(q, batch, at);
    for (ptrdiff_t quad = 0; quad < count; quad++)
        spread_features(q, at[quad], quad);
    for (int term = 0; term < TERMS; term++) {
        const Convolution c = filter_of(q, term);
        convolve_row(&c, count, q->products + term * q->products_stride);
    }
    for (ptrdiff_t quad = 0; quad < count; quad++)
        sum_products(q, at[quad], quad, bias, least);
}

/* The `result` holds its gradient. Add to the `weights` what that gives to theirs. */
static void correlate_quads(const Quads *q, ptrdiff_t batch)
{
    ptrdiff_t at[QUADS][3];
    const ptrdiff_t count = place_quads(q, batch, at);
    for (ptrdiff_t quad = 0; quad < count; quad++) {
        spread_features(q, at[quad], quad);
        spread_gradient(q, at[quad], quad);
    }
    for (int term = 0; term < TERMS; term++) {
        const Convolution c = filter_of(q, term);
        correlate_row(
            &c, q->products + term * q->products_stride, count, (float *)c.weights);
    }
}

/* Write the terms of a `filter` of shape (planes, 3, 3, inputs, outputs). */
static void spread_filter(const Quads *q, const float *filter)
{
    const ptrdiff_t size = q->features.strides[2] * q->result.strides[2];
    for (ptrdiff_t plane = 0; plane < q->planes; plane++, filter += 9 * size)
        for (ptrdiff_t k = 0; k < size; k += FLOAT_LANES) {
            floats v[TERMS];
            EACH(i, 9) v[i / 3 * 4 + i % 3] = load_floats(filter + i * size + k);
            EACH(i, 3) to_weights(v + 4 * i, 1);
            EACH(j, 4) to_weights(v + j, 4);
            EACH(i, TERMS)
                store_floats(q->weights + (i * q->planes + plane) * size + k, v[i]);
        }
}

/* Add to the gradient of such a `filter` what that of its terms gives. */
static void sum_filter(const Quads *q, float *filter)
{
    const ptrdiff_t size = q->features.strides[2] * q->result.strides[2];
    for (ptrdiff_t plane = 0; plane < q->planes; plane++, filter += 9 * size)
        for (ptrdiff_t k = 0; k < size; k += FLOAT_LANES) {
            floats v[TERMS];
            EACH(i, TERMS)
                v[i] = load_floats(q->weights + (i * q->planes + plane) * size + k);
            EACH(j, 4) to_taps(v + j, 4);
            EACH(i, 3) to_taps(v + 4 * i, 1);
            EACH(i, 9) {
                float *sum = filter + i * size + k;
                store_floats(sum, add_floats(load_floats(sum), v[i / 3 * 4 + i % 3]));
            }
        }
}
