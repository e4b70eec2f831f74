"""The grey scale-invariant rank on a grid with few levels: every level is scored.

A pass scores one cache line of consecutive levels, as a sweep of `rank_graph` does.
Here the scores of one block stay in the cache. The first sweep keeps a checkpoint per
block, from which the block is scored again just before the opposite sweep meets it.
"""

from libc.stdint cimport int16_t, uint8_t
from libc.string cimport memcpy, memset

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport AHEAD, poll, prefetch
from skimage_paths._kernels.lanes cimport (
    LINE,
    MAX_LANES,
    lanes_extend,
    lanes_fill,
    lanes_max,
    lanes_reach,
    lanes_step,
)
from skimage_paths._kernels.scores cimport score_t

from skimage_paths._kernels.memory import allocate


cdef struct Steps:
    const Py_ssize_t* distances
    Py_ssize_t count
    Py_ssize_t[3] nearest  # the first three in bytes, with repeats if there are fewer


cdef struct Block:
    Steps steps
    Py_ssize_t size
    char* lines  # the scores of each vertex, between those of its neighbours outside
    const char* weights  # a line for each value of `reached`
    uint8_t* reached  # per vertex, the lanes that it reaches; one more for a wall


def raise_levels(
    int16_t[::1] result,
    const int16_t[::1] ceiling,
    const int16_t[::1] keys,
    const Py_ssize_t[::1] distances,
    Py_ssize_t margin,
    const score_t[::1] scores,
    int highest,
):
    """Raise `result` to the highest level, up to `ceiling`, that passes.

    Negative `keys` are walls. `scores` holds gain, loss, need and wall.
    """
    cdef Py_ssize_t stop = result.shape[0] - margin, done = 0, b, i, start
    cdef Py_ssize_t reach = distances[distances.shape[0] - 1], edge = reach * LINE
    cdef Py_ssize_t most = max(6 * reach, 1024)
    cdef Py_ssize_t blocks = (stop - margin - 1) // most + 1
    cdef int lanes = LINE // sizeof(score_t), lane, number, first
    cdef score_t gain = scores[0], loss = scores[1], need = scores[2]
    buffers = allocate(
        [(lanes + 2) * LINE], [most * LINE + 2 * edge, most, blocks * edge]
    )
    cdef char* weights = address(buffers[0])
    cdef char* checkpoints = address(buffers[3])
    cdef Block block
    block.weights, block.lines = weights, address(buffers[1]) + edge
    block.reached = <uint8_t*>address(buffers[2])
    block.steps.distances, block.steps.count = &distances[0], distances.shape[0]
    for i in range(3):
        block.steps.nearest[i] = distances[min(i, block.steps.count - 1)] * LINE
    cdef char* last = weights + (lanes + 1) * LINE  # zeros, until it becomes the wall
    for lane in range(lanes + 1):
        lanes_step(weights + lane * LINE, last, lane, gain, loss, sizeof(score_t))
    lanes_fill(last, -scores[3], sizeof(score_t))
    with nogil:
        # From the top down, most pixels are open in only one pass.
        for number in range((highest - 1) // lanes, -1, -1):
            first = 1 + number * lanes
            memset(checkpoints + (blocks - 1) * edge, 0, edge)
            for b in range(blocks - 1, 0, -1):
                start = margin + b * most
                block.size = min(most, stop - start)
                memcpy(block.lines + block.size * LINE, checkpoints + b * edge, edge)
                score_ahead(block, &keys[start], first, need)
                memcpy(checkpoints + (b - 1) * edge, block.lines, edge)
                poll(&done, most)
            memset(block.lines - edge, 0, edge)
            for b in range(blocks):
                start = margin + b * most
                block.size = min(most, stop - start)
                memcpy(block.lines + block.size * LINE, checkpoints + b * edge, edge)
                score_ahead(block, &keys[start], first, need)
                join(block, &result[start], &ceiling[start], first, gain, loss, need)
                memcpy(block.lines - edge, block.lines + most * LINE - edge, edge)
                poll(&done, 2 * most)


cdef void score_ahead(
    Block block, const int16_t* keys, int16_t first, score_t kind
) noexcept nogil:
    # Score the best path that starts at each vertex, for the levels from `first` on.
    cdef int16_t lanes = LINE // sizeof(score_t), zero = 0, reached
    cdef Py_ssize_t v
    for v in range(block.size):
        reached = min(max(<int16_t>(keys[v] - first + 1), zero), lanes)
        block.reached[v] = <uint8_t>(lanes + 1 if keys[v] < 0 else reached)
    for v in range(block.size - 1, -1, -1):
        extend(block, v, 1, block.lines + v * LINE, kind)


cdef void join(
    Block block,
    int16_t* result,
    const int16_t* ceiling,
    int first,
    score_t gain,
    score_t loss,
    score_t need,
) noexcept nogil:
    # Replace each score by that of the best path that ends there, and judge the two.
    cdef score_t[MAX_LANES] head
    cdef int lanes = LINE // sizeof(score_t), lane, top
    cdef Py_ssize_t v
    cdef char* line
    for v in range(block.size):
        line = block.lines + v * LINE
        top = min(<int>ceiling[v], first + lanes - 1)
        if top >= max(first, result[v] + 1) and block.reached[v] <= lanes:
            # Both paths hold the vertex, so one of them takes its weight back.
            lanes_step(head, line, block.reached[v], -gain, -loss, sizeof(score_t))
            extend(block, v, -1, line, need)
            lane = lanes_reach(head, line, need, sizeof(score_t))
            lane = min(first + lane - 1, top) if lane else 0
            result[v] = <int16_t>max(<int>result[v], lane)
        else:
            extend(block, v, -1, line, need)


cdef inline void extend(
    Block block, Py_ssize_t v, Py_ssize_t sign, char* line, score_t kind
) noexcept nogil:
    # Score the best path from v. Three steps, a cone in the plane, stay in registers.
    cdef score_t[MAX_LANES] best
    cdef const void* far = line + sign * block.steps.nearest[2]
    cdef Py_ssize_t i
    prefetch(line, -sign * AHEAD)
    if block.steps.count > 3:
        lanes_fill(best, 0, sizeof(kind))
        for i in range(2, block.steps.count):
            lanes_max(best, line + sign * block.steps.distances[i] * LINE, sizeof(kind))
        far = best
    lanes_extend(
        line,
        far,
        line + sign * block.steps.nearest[1],
        line + sign * block.steps.nearest[0],
        block.weights + block.reached[v] * LINE,
        sizeof(kind),
    )
