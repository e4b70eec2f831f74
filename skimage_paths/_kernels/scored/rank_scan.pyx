"""The grey scale-invariant rank on a grid with few levels: level by level.

Every 16th level goes first. Those between two of them are scored only for the blocks
that hold a vertex whose result lies there.

The rows are taken in blocks that stay in the cache for a batch of levels. A first sweep
keeps a checkpoint per block and level, from which the block is scored again just before
the opposite sweep meets it.
"""

import numpy as np

from libc.stdint cimport int16_t, uint8_t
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
    void join_row(
        void* out, sources_t sources, Py_ssize_t count, const int16_t* keys,
        int16_t level, const void* terms, int16_t* result, size_t width,
    )


cdef enum:
    BATCH = 16  # levels
    BLOCK = 32768  # vertices, or more if the steps reach far


cdef enum Pass:
    AHEAD  # score the best path that starts at each vertex
    BEHIND  # the best that ends there
    JOIN  # the same, in place of the former, and judge the two


cdef struct Scan:
    Links steps
    const void* terms
    const int16_t* keys
    int16_t* result
    const Py_ssize_t* rows  # where each starts and stops
    Py_ssize_t row_count, margin
    Py_ssize_t blocks, height, size  # how many, and the rows and vertices of each
    Py_ssize_t reach  # no step goes farther
    void* scores  # of one block, between those of its neighbours
    void* scratch
    void* edges  # per level: the scores after each block, then before the one at hand
    Py_ssize_t done


def raise_levels(
    int16_t[::1] result,
    const int16_t[::1] keys,
    dag,
    const score_t[::1] terms,
    int highest,
    bint opening,
):
    """Raise `result` to the highest level that passes; negative `keys` are barriers.

    `terms` holds what a vertex adds if it is present, absent or a barrier, and the
    score that it needs if it is present or absent. In an `opening`, a result is exact
    only up to the level above the key.
    """
    cdef const Py_ssize_t[:, ::1] rows = dag.rows
    cdef Py_ssize_t pitch = dag.pitch, margin = dag.margin, b, v, start
    cdef Py_ssize_t reach = dag.links[0].distances.max() // 32 * 32 + 32
    cdef Py_ssize_t height = max(8 * reach, BLOCK) // pitch + 1
    cdef Py_ssize_t size = height * pitch, blocks = (rows.shape[0] - 1) // height + 1
    cdef int batches = highest // BATCH + 1, batch, count, ceiling
    dtype = np.asarray(terms).dtype
    cdef score_t[::1] memory = aligned_zeros(size + 2 * reach + 2 * pitch, dtype)
    cdef score_t[::1] edges = np.zeros((blocks + 1) * BATCH * reach, dtype)
    cdef uint8_t[::1] everywhere = np.ones(blocks, np.uint8)
    cdef uint8_t[:, ::1] wanted = np.zeros((batches, blocks), np.uint8)
    cdef Scan scan = Scan(
        read_links(dag.links[0]), &terms[0], &keys[0], &result[0], &rows[0, 0],
        rows.shape[0], margin, blocks, height, size, reach,
        &memory[reach], &memory[size + 2 * reach], &edges[0], 0,
    )
    with nogil:
        batch = 1
        while batch < batches:
            count = min(<int>BATCH, batches - batch)
            score_batch(&scan, batch * BATCH, BATCH, count, &everywhere[0], terms[0])
            batch += count
        for b in range(blocks):
            start = margin + b * size
            for v in range(start, min(start + size, keys.shape[0])):
                ceiling = keys[v] + 1 if opening else highest
                if keys[v] >= 0 and result[v] < ceiling:
                    wanted[result[v] // BATCH, b] = True
            poll(&scan.done, size // 2)
        for batch in range(batches):
            count = min(BATCH - 1, highest - batch * BATCH)
            score_batch(&scan, batch * BATCH + 1, 1, count, &wanted[batch, 0], terms[0])


cdef int score_batch(
    Scan* scan, int first, int step, int count, const uint8_t* wanted, score_t kind
) except -1 nogil:
    # Judge the `wanted` blocks at `count` levels, `step` apart from `first` on.
    cdef Py_ssize_t size = scan.size, reach = scan.reach, b, k
    cdef Py_ssize_t start = 0, stop = scan.blocks, pile = BATCH * reach
    cdef size_t edge = reach * sizeof(kind)
    cdef score_t* scores = <score_t*>scan.scores
    cdef score_t* edges = <score_t*>scan.edges
    cdef score_t* before = edges + scan.blocks * pile
    while stop and not wanted[stop - 1]:
        stop -= 1
    if not stop:
        return 0
    while not wanted[start]:
        start += 1
    for b in range(scan.blocks - 1, start, -1):
        memset(scores, 0, size * sizeof(kind))
        for k in range(count):
            memcpy(scores + size, edges + b * pile + k * reach, edge)
            sweep(scan, b, first + k * step, AHEAD, kind)
            memcpy(edges + (b - 1) * pile + k * reach, scores, edge)
    memset(before, 0, BATCH * edge)
    for b in range(stop):
        memset(scores, 0, size * sizeof(kind))
        for k in range(count):
            if wanted[b]:
                memcpy(scores + size, edges + b * pile + k * reach, edge)
                sweep(scan, b, first + k * step, AHEAD, kind)
            memcpy(scores - reach, before + k * reach, edge)
            sweep(scan, b, first + k * step, JOIN if wanted[b] else BEHIND, kind)
            memcpy(before + k * reach, scores + size - reach, edge)
    return 0


cdef int sweep(
    Scan* scan, Py_ssize_t block, Py_ssize_t level, Pass what, score_t kind
) except -1 nogil:
    cdef Py_ssize_t first = block * scan.height, i, row, start, count
    cdef Py_ssize_t height = min(scan.height, scan.row_count - first)
    cdef score_t* scores
    cdef sources_t sources
    for i in range(height):
        row = first + (height - 1 - i if what == AHEAD else i)
        start = scan.rows[2 * row]
        count = scan.rows[2 * row + 1] - start
        scores = <score_t*>scan.scores + (start - scan.margin - block * scan.size)
        sources = gather_sources(
            scores, count, scan.steps.distances, scan.steps.count,
            1 if what == AHEAD else -1, scan.scratch, sizeof(kind),
        )
        if what == JOIN:
            join_row(
                scores, sources, count, scan.keys + start, <int16_t>level, scan.terms,
                scan.result + start, sizeof(kind),
            )
        else:
            extend_row(
                scores, sources, count, scan.keys + start, <int16_t>level, scan.terms,
                sizeof(kind),
            )
        poll(&scan.done, 1 + count * scan.steps.count // 32)
    return 0
