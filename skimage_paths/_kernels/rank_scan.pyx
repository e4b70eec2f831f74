"""The grey scale-invariant rank on a grid with few levels: every level is scored.

The rows are taken in blocks that stay in the cache for a batch of levels. A first sweep
keeps a checkpoint per block and level, from which the block is scored again just before
the opposite sweep meets it.
"""

import numpy as np

from libc.stdint cimport int16_t
from libc.string cimport memcpy, memset

from skimage_paths._kernels.common cimport poll
from skimage_paths._kernels.scores cimport Links, read_links, score_t

from skimage_paths._kernels.memory import aligned_zeros


cdef extern from "rows.h" nogil:
    ctypedef struct sources_t:
        pass

    sources_t gather_sources(
        const void* scores, Py_ssize_t count, const Py_ssize_t* distances,
        Py_ssize_t steps, int sign, void* scratch, size_t width,
    )
    void extend_row(
        void* out, sources_t sources, Py_ssize_t count, const int16_t* keys,
        int16_t level, const void* terms, size_t width,
    )
    bint join_row(
        void* out, sources_t sources, Py_ssize_t count, const int16_t* keys,
        int16_t level, const void* terms, int16_t* result, size_t width,
    )


cdef enum:
    BATCH = 16  # levels
    BLOCK = 32768  # vertices, or more if the steps reach far


cdef struct Block:
    Links steps
    const void* terms
    const Py_ssize_t* rows  # where each starts and stops
    Py_ssize_t count
    Py_ssize_t origin  # the vertex whose score comes first
    void* scores  # between those of the neighbours outside the block
    void* scratch
    const int16_t* keys
    int16_t* result


def raise_levels(
    int16_t[::1] result,
    const int16_t[::1] keys,
    dag,
    const score_t[::1] terms,
    int highest,
):
    """Raise `result` to the highest level that passes; negative `keys` are walls.

    `terms` holds what a vertex adds if it is present, absent or a wall, and the score
    that it needs if it is present or absent.
    """
    cdef const Py_ssize_t[:, ::1] rows = dag.rows
    cdef Py_ssize_t pitch = dag.pitch, margin = dag.margin, b, done = 0
    cdef Py_ssize_t reach = dag.links[0].distances.max() // 32 * 32 + 32
    cdef Py_ssize_t height = max(8 * reach, BLOCK) // pitch + 1, size = height * pitch
    cdef Py_ssize_t blocks = (rows.shape[0] - 1) // height + 1
    cdef size_t edge = reach * sizeof(score_t)
    cdef int first = 1, count, k
    cdef bint passed = True, reached
    dtype = np.asarray(terms).dtype
    cdef score_t[::1] memory = aligned_zeros(size + 2 * reach + 2 * pitch, dtype)
    # The scores after each block, and then those before the block at hand.
    cdef score_t[:, :, ::1] edges = np.zeros((blocks + 1, BATCH, reach), dtype)
    cdef score_t* scores = &memory[reach]
    cdef Block block = Block(
        read_links(dag.links[0]), &terms[0], NULL, 0, 0,
        scores, scores + size + reach, &keys[0], &result[0],
    )
    with nogil:
        while first <= highest and passed:
            count, passed = min(<int>BATCH, highest - first + 1), False
            for b in range(blocks - 1, 0, -1):
                enter(&block, rows, b * height, height, margin + b * size)
                memset(scores, 0, size * sizeof(score_t))
                for k in range(count):
                    memcpy(scores + size, &edges[b, k, 0], edge)
                    sweep(block, first + k, 1, terms[0])
                    memcpy(&edges[b - 1, k, 0], scores, edge)
                    poll(&done, size // 8)
            memset(&edges[blocks, 0, 0], 0, BATCH * edge)
            for b in range(blocks):
                enter(&block, rows, b * height, height, margin + b * size)
                memset(scores, 0, size * sizeof(score_t))
                for k in range(count):
                    memcpy(scores + size, &edges[b, k, 0], edge)
                    sweep(block, first + k, 1, terms[0])
                    memcpy(scores - reach, &edges[blocks, k, 0], edge)
                    reached = sweep(block, first + k, -1, terms[0])
                    memcpy(&edges[blocks, k, 0], scores + size - reach, edge)
                    poll(&done, size // 4)
                passed |= reached
            first += count


cdef void enter(
    Block* block,
    const Py_ssize_t[:, ::1] rows,
    Py_ssize_t first,
    Py_ssize_t height,
    Py_ssize_t origin,
) noexcept nogil:
    block.rows, block.origin = &rows[first, 0], origin
    block.count = min(height, rows.shape[0] - first)


cdef bint sweep(Block block, int16_t level, int sign, score_t kind) noexcept nogil:
    # Score the best path that starts at each vertex. With a negative sign, replace that
    # by the best that ends there, judge the two, and tell whether any vertex passes.
    cdef Py_ssize_t i, row, start, count
    cdef bint passed = False
    cdef score_t* scores
    cdef sources_t sources
    for i in range(block.count):
        row = i if sign < 0 else block.count - 1 - i
        start = block.rows[2 * row]
        count = block.rows[2 * row + 1] - start
        scores = <score_t*>block.scores + (start - block.origin)
        sources = gather_sources(
            scores, count, block.steps.distances, block.steps.count, sign,
            block.scratch, sizeof(kind),
        )
        if sign > 0:
            extend_row(
                scores, sources, count, block.keys + start, level, block.terms,
                sizeof(kind),
            )
        else:
            passed |= join_row(
                scores, sources, count, block.keys + start, level, block.terms,
                block.result + start, sizeof(kind),
            )
    return passed
