/* The inner loop of every flat erosion and dilation:

       out[i] = the highest or the lowest source[i + shifts[k]] over `count` >= 1 shifts

   All the terms meet in registers, so each key is stored once. `length` is rounded up
   to whole vectors, and `out` overlaps nothing that is read. */

#include "registers.h"

FOLDED void fold_vectors(char *out, const char *source, const Py_ssize_t *shifts,
                         Py_ssize_t count, const int size, const int highest,
                         const int vectors)
{
    vector_t best[8];
    UNROLL
    for (int j = 0; j < vectors; j++)
        best[j] = load(source + shifts[0] * size + j * VECTOR);
    for (Py_ssize_t k = 1; k < count; k++) {
        const char *term = source + shifts[k] * size;
        UNROLL
        for (int j = 0; j < vectors; j++) {
            const vector_t next = load(term + j * VECTOR);
            best[j] = highest ? higher(best[j], next, size) : lower(best[j], next, size);
        }
    }
    UNROLL
    for (int j = 0; j < vectors; j++)
        store(out + j * VECTOR, best[j]);
}

FOLDED void fold_one_way(char *out, const char *source, const Py_ssize_t *shifts,
                         Py_ssize_t count, Py_ssize_t bytes, int size, int highest)
{
    Py_ssize_t i = 0;
    for (; i + 8 * VECTOR <= bytes; i += 8 * VECTOR)
        fold_vectors(out + i, source + i, shifts, count, size, highest, 8);
    for (; i < bytes; i += VECTOR)
        fold_vectors(out + i, source + i, shifts, count, size, highest, 1);
}

FOLDED void fold(void *out, const void *source, const Py_ssize_t *shifts,
                 Py_ssize_t count, Py_ssize_t length, int size, int highest)
{
    if (highest)
        fold_one_way(out, source, shifts, count, length * size, size, 1);
    else
        fold_one_way(out, source, shifts, count, length * size, size, 0);
}
