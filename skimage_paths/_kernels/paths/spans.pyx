"""Open by the paths that cross a window of layers, in one pass through the image.

Layers are copied into a ring, each as a flat plane. For each window, a forward sweep
finds the best path from its start to every pixel, and a backward sweep lowers that to
the best path on to its end. `engine/spans.py` makes the arguments.
"""

cimport cython
from libc.string cimport memcpy, memset

from skimage_paths._kernels.blocks cimport SIDE, transpose_block
from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport key_t, poll, prefetch
from skimage_paths._kernels.paths.minmax cimport (
    LINE, MAX_SOURCES, minmax_t, minmaxes, operands_t,
)

# The columns of `sources`: how many layers a run of steps advances, and the bytes from
# a pixel to the first of those before it and after it.
cdef enum:
    ADVANCE, BEFORE, AFTER


def open_spans(
    const key_t[:, :, :] keys, key_t[:, :, :] out, plan, gates, results, table, scratch
):
    """Set `out` to the opening of `keys`.

    Their axes are the leading one, the lines of a plane, and the columns of a line.
    """
    cdef Spans spans = Spans(plan, sizeof(key_t), gates, results, table, scratch)
    cdef Py_ssize_t depth = plan.depth, stride = plan.stride, batch = plan.batch
    cdef Py_ssize_t start = plan.first, layers = spans.layers, read = 0, written = 0
    cdef Py_ssize_t needed, final, count
    with nogil:
        while written < layers:
            # The last turn has no window, and only writes what is left.
            needed = final = layers
            if start + depth < layers:
                needed = min(start + depth + stride + spans.longest, layers)
                final = start - stride + 1
            while True:
                count = min(batch, layers - written)
                if count and written + count <= min(final, read):
                    move(spans, out, written, count, False)
                    written += count
                elif read < needed:
                    count = min(batch, layers - read)
                    spans.clear(read, count)
                    move(spans, keys, read, count, True)
                    read += count
                else:
                    break
                poll(&spans.done, count * spans.pitch // 4)
            if start + depth < layers:
                spans.open_window(start, start + depth, stride)
            start += stride


@cython.final
cdef class Spans:
    cdef minmax_t minmax
    cdef const Py_ssize_t[:, ::1] sources
    #: For each line: its first byte in a plane, and the layer of its first pixel.
    cdef const Py_ssize_t[:, ::1] lines
    cdef char* gates  # a ring of layers of the image
    cdef char* results  # the same layers of the opening
    cdef char* table  # the forward sweep of one window
    cdef char* scratch  # the last planes of a sweep, where the table needs none
    cdef char* nothing  # a plane of zeros, for the layers beyond the image
    cdef Py_ssize_t layers, ring, pitch, longest, turns, done
    cdef Py_ssize_t size, slab, trailing, leading, base
    cdef int span
    cdef bint skewed

    def __init__(self, plan, int itemsize, gates, results, table, scratch):
        self.minmax, self.sources, self.span = minmaxes[itemsize], plan.runs, plan.span
        self.lines, self.skewed = plan.lines, plan.skewed
        self.layers, self.longest = plan.layers, plan.longest
        self.ring, self.turns, self.pitch = plan.ring, plan.turns, plan.pitch
        self.size, self.slab = plan.size, plan.slab
        self.trailing, self.leading = plan.trailing, plan.leading
        self.gates = address(gates) + <Py_ssize_t>plan.margin
        self.results = address(results) + <Py_ssize_t>plan.margin
        self.table = address(table) + <Py_ssize_t>plan.margin
        self.scratch = address(scratch) + <Py_ssize_t>plan.margin
        self.nothing = self.scratch + self.turns * self.pitch

    cdef inline Py_ssize_t first_byte(self, Py_ssize_t layer) noexcept nogil:
        # A slanting layer fills only a part of its plane.
        return max((layer - self.trailing) * self.slab, 0) & -LINE

    cdef inline Py_ssize_t last_byte(self, Py_ssize_t layer) noexcept nogil:
        if not self.slab:
            return self.size
        return min(((layer + self.leading) * self.slab + LINE - 1) & -LINE, self.size)

    cdef inline Py_ssize_t slot(self, Py_ssize_t layer) noexcept nogil:
        # `base` is a multiple of the ring within one turn of the layer.
        layer -= self.base
        if layer < 0:
            layer += self.ring
        elif layer >= self.ring:
            layer -= self.ring
        return layer * self.pitch

    cdef inline void seek(self, Py_ssize_t layer) noexcept nogil:
        self.base = layer - layer % self.ring

    cdef void clear(self, Py_ssize_t first, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t layer, at, size
        self.seek(first)
        for layer in range(first, first + count):
            at = self.slot(layer) + self.first_byte(layer)
            size = self.last_byte(layer) - self.first_byte(layer)
            memset(self.results + at, 0, size)
            memset(self.gates + at, 0, size)

    cdef int open_window(
        self, Py_ssize_t start, Py_ssize_t end, Py_ssize_t stride
    ) except -1 nogil:
        # Beyond one stride from either end, the next window asks less of a path.
        cdef Py_ssize_t layer, lowest = max(start - stride + 1, 0)
        cdef char* result
        cdef const char* gate
        self.seek(start)
        for layer in range(start + 1, min(end + stride, self.layers)):
            result = self.results + self.slot(layer) if layer >= end else NULL
            gate = self.gates + self.slot(layer)
            self.advance(layer, 1, start, end, gate, result)
        for layer in range(end - 1, lowest - 1, -1):
            # Gating by the forward sweep joins the two halves of a path.
            gate = self.plane(layer, 1, start, end)
            self.advance(layer, -1, start, end, gate, self.results + self.slot(layer))
        return 0

    cdef inline char* plane(
        self, Py_ssize_t layer, int sign, Py_ssize_t start, Py_ssize_t end
    ) noexcept nogil:
        # Where a sweep has a layer. A path may begin at any pixel before the window.
        if layer <= start if sign > 0 else layer >= end:
            if not 0 <= layer < self.layers:
                return self.nothing
            return self.gates + self.slot(layer)
        if sign > 0 and layer < end:
            return self.table + (layer - start - 1) * self.pitch
        return self.scratch + (layer & (self.turns - 1)) * self.pitch

    cdef inline int advance(
        self, Py_ssize_t layer, int sign, Py_ssize_t start, Py_ssize_t end,
        const char* gate, char* result,
    ) except -1 nogil:
        cdef Py_ssize_t at = self.first_byte(layer), size = self.last_byte(layer) - at
        cdef Py_ssize_t first = 0, count = self.sources.shape[0], j, advance = 0
        cdef const Py_ssize_t* run
        cdef const char* source = NULL
        cdef operands_t op
        op.out, op.gate = self.plane(layer, sign, start, end) + at, gate + at
        op.result = NULL if result == NULL else result + at
        op.also, op.partner, op.span = NULL, NULL, self.span
        while first < count:
            op.count = min(count - first, MAX_SOURCES)
            for j in range(op.count):
                run = &self.sources[first + j, 0]
                if run[<int>ADVANCE] != advance:
                    advance = run[<int>ADVANCE]
                    source = self.plane(layer - sign * advance, sign, start, end) + at
                op.sources[j] = source + run[<int>(BEFORE if sign > 0 else AFTER)]
            self.minmax(&op, size)
            op.also = op.out
            first += MAX_SOURCES
        return poll(&self.done, count * size // LINE + 8)


cdef void move(
    Spans spans, const key_t[:, :, :] image, Py_ssize_t first, Py_ssize_t count,
    bint inward,
) noexcept nogil:
    # Copy `count` layers from the image to the gates, or from the results to the image.
    # They lie one after another, since the ring holds a whole number of batches.
    cdef Py_ssize_t line, layer, lead, column, width, at, slope = spans.skewed
    cdef Py_ssize_t side = image.shape[0], columns = image.shape[2]
    cdef Py_ssize_t pitch = spans.pitch, size = sizeof(key_t)
    cdef Py_ssize_t down = image.strides[0], across = image.strides[2]
    cdef char* ring = spans.gates if inward else spans.results
    cdef char* planes
    cdef char* pixels
    ring += first % spans.ring * pitch
    for line in range(image.shape[1]):
        planes = ring + spans.lines[line, 0]
        lead, pixels = first - spans.lines[line, 1], <char*>&image[0, line, 0]
        if across - slope * down == size:  # a layer's pixels are neighbours in memory
            for layer in range(count):
                at, column, width = lead + layer, 0, columns
                if slope:
                    column = max(at - side + 1, 0)
                    width = min(at + 1, columns) - column
                if width > 0 and 0 <= at - column < side:
                    copy_run(
                        planes + layer * pitch + column * size,
                        pixels + at * down + column * size, width * size, inward,
                    )
            continue
        column = max(lead - side + 1, 0) // SIDE * SIDE if slope else 0
        while column < (min(columns, lead + count) if slope else columns):
            width, layer = min(columns - column, <Py_ssize_t>SIDE), 0
            while layer < count:
                at = lead + layer - slope * column
                if -SIDE < at < side + slope * (width - 1):
                    move_block(
                        <key_t*>(planes + layer * pitch) + column, pitch,
                        pixels + column * across, down, across, at, slope, side,
                        min(count - layer, <Py_ssize_t>SIDE), width, inward,
                    )
                layer += SIDE
            column += SIDE


cdef inline void copy_run(
    void* plane, void* image, size_t size, bint inward
) noexcept nogil:
    if inward:
        memcpy(plane, image, size)
    else:
        memcpy(image, plane, size)


cdef inline void move_runs(
    key_t* block, char* pixels, Py_ssize_t lead, Py_ssize_t step, Py_ssize_t first,
    Py_ssize_t last, bint inward,
) noexcept nogil:
    cdef Py_ssize_t c, size = sizeof(key_t)
    cdef char* run
    for c in range(first, last):
        run = pixels + (lead * size + c * step)
        prefetch(run, SIDE * step)
        copy_run(&block[c * SIDE], run, SIDE * size, inward)


cdef inline void move_block(
    key_t* planes, Py_ssize_t pitch, char* pixels, Py_ssize_t down, Py_ssize_t across,
    Py_ssize_t lead, Py_ssize_t slope, Py_ssize_t side, Py_ssize_t height,
    Py_ssize_t width, bint inward,
) noexcept nogil:
    # `height` layers of `width` columns. In the image, column c starts at
    # ``lead - slope * c`` on the leading axis, of which 0 to `side` exist.
    cdef key_t block[SIDE * SIDE]
    cdef key_t other[SIDE * SIDE]
    cdef Py_ssize_t c, k, at, first = 0, last = 0, size = sizeof(key_t)
    cdef char* row
    if not inward:
        for k in range(height):
            memcpy(&block[k * SIDE], <char*>planes + k * pitch, SIDE * size)
        transpose_block(&block[0], &other[0])
    # The columns from `first` to `last` are whole runs in memory.
    if down == size and height == SIDE:
        if slope:
            first, last = max(lead - side + SIDE, 0), min(lead + 1, width)
        elif 0 <= lead <= side - SIDE:
            last = width
    if inward:  # clang would not lift this test out of the loop
        move_runs(&block[0], pixels, lead, across - slope * size, first, last, True)
    else:
        move_runs(&block[0], pixels, lead, across - slope * size, first, last, False)
    for c in range(width if last - first < width else 0):
        if first <= c < last:
            continue
        at = lead - slope * c
        row = pixels + c * across
        if inward:
            memset(&block[c * SIDE], 0, SIDE * size)
        for k in range(max(-at, 0), min(side - at, height)):
            copy_run(&block[c * SIDE + k], row + (at + k) * down, size, inward)
    if inward:
        transpose_block(&block[0], &other[0])
        for k in range(height):
            if width == SIDE:
                memcpy(<char*>planes + k * pitch, &block[k * SIDE], SIDE * size)
            else:
                memcpy(<char*>planes + k * pitch, &block[k * SIDE], width * size)
