"""Cross a plane block by block, forward and back; `engine/systolic.py` explains how.

Sizes are in bytes, so only the inner loops know the key type.
"""

from libc.string cimport memcpy

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport poll

cdef extern from "systolic.h" nogil:
    enum:
        VECTOR
        MAX_VECTORS
    ctypedef struct run_t:
        const char* keys
        const char* usable
        char* result
        const char* above
        const char* forward
        char* out
        char* neighbours
        char* carry
        const char* begin
        Py_ssize_t stride, pitch, wrap, count
        bint first_state
    ctypedef void (*advance_t)(const run_t*) noexcept nogil
    const advance_t advances[9][3][2][8]

VECTOR_BYTES, VECTORS_PER_RUN = VECTOR, MAX_VECTORS

# The columns of `runs`, as in `engine/systolic.Run`.
cdef enum:
    VECTORS, OFFSET, STATE, FIRST_STATE, FIRST_LINE

# All that one direction remembers of the cells behind it, updated in place.
cdef struct Front:
    char* tops  # per column, its last cell
    char* neighbours  # per column and state, the best neighbour of the last line done
    char* carries  # per row

include "reversal.pxi"


cdef class Systolic(Reversal):
    """Raise `result` to the opening of `keys`, whose rows lie between guards."""

    cdef const Py_ssize_t[:, :, ::1] runs
    cdef const char* begins
    cdef const char* keys
    cdef const char* usable
    cdef char* result
    cdef char* table  # the forward cells of one smallest block
    cdef char* stack  # the top of a stack of checkpoints
    cdef Front fronts[2]
    cdef Block plane
    cdef Py_ssize_t stride, itemsize, kind, states, cell, done
    cdef object buffers

    def __init__(self, keys, usable, result, plan, runs, begins, fronts, table, stack):
        cdef Py_ssize_t tops = plan.tops, neighbours = plan.neighbours
        self.buffers = keys, usable, result, begins, fronts, table, stack
        self.runs, self.begins = runs, address(begins)
        self.keys, self.usable = address(keys), address(usable)
        self.result = address(result)
        self.table, self.stack = address(table), address(stack)
        self.itemsize, self.stride = keys.itemsize, plan.stride * keys.itemsize
        self.plane = Block(0, 0, plan.rows, plan.columns)
        self.kind, self.states, self.cell = plan.kind, plan.states, plan.cell
        self.side, self.fanout = plan.side, plan.fanout
        for i in range(2):
            # A wrapping load reaches one key beyond either end of the neighbours.
            self.fronts[i].tops = address(fronts[i])
            self.fronts[i].neighbours = self.fronts[i].tops + tops
            self.fronts[i].carries = self.fronts[i].neighbours + neighbours

    def run(self):
        """Open the whole plane."""
        with nogil:
            self.reverse(self.plane)

    cdef int meet(self, Block block) except -1 nogil:
        self.cross(block, False, self.table)
        return self.cross(block, True, self.table)

    cdef int skim(self, Block block) except -1 nogil:
        # In strips whose tops stay in the L1 cache.
        cdef Py_ssize_t i
        for i in range((block.columns + self.side - 1) // self.side):
            self.cross(cut(block, 0, i * self.side, block.rows, self.side), False, NULL)
        return 0

    cdef int checkpoint(self, Block block, bint push) except -1 nogil:
        cdef Front front = self.fronts[0]
        cdef Py_ssize_t i, pitch = self.states * VECTOR
        cdef Py_ssize_t strips = (block.columns + self.side - 1) // self.side
        cdef char* parts[3]
        cdef Py_ssize_t sizes[3]
        parts[0] = front.tops + block.column * self.cell
        sizes[0] = strips * self.side * self.cell
        parts[1] = front.neighbours + block.column * pitch
        sizes[1] = block.columns * pitch
        parts[2] = front.carries + block.row * self.cell
        sizes[2] = block.rows * self.cell
        if push:
            for i in range(3):
                self.copy(self.stack, parts[i], sizes[i])
                self.stack += sizes[i]
        else:
            for i in range(2, -1, -1):
                self.stack -= sizes[i]
                self.copy(parts[i], self.stack, sizes[i])
        return 0

    cdef int copy(self, char* to, const char* source, Py_ssize_t size) except -1 nogil:
        # In pieces, as memory that is touched for the first time can take seconds.
        cdef Py_ssize_t piece
        while size:
            piece = min(size, 1 << 22)
            memcpy(to, source, piece)
            to, source, size = to + piece, source + piece, size - piece
            poll(&self.done, piece >> 2)
        return 0

    cdef int cross(self, Block block, bint backward, char* table) except -1 nogil:
        # Cross a block no wider than `side`. Forward, fill the table if there is one.
        # In a row of cells, the vectors of each run lie together.
        cdef Front front = self.fronts[backward]
        cdef const advance_t* advance
        cdef const Py_ssize_t* entry
        cdef Py_ssize_t runs = self.runs.shape[1], sign = -1 if backward else 1
        cdef Py_ssize_t first = block.columns - 1 if backward else 0, n, i, r, at, pixel
        cdef char* above = front.tops + block.column * self.cell
        cdef char* out = above
        cdef char* forward = above
        cdef char* carries
        cdef char* neighbours = front.neighbours
        cdef run_t run
        advance = advances[self.itemsize][self.kind][backward]
        neighbours += (block.column + first) * self.states * VECTOR
        run.count = block.columns
        run.stride, run.pitch = sign * self.stride, sign * self.states * VECTOR
        for n in range(block.rows):
            i = block.rows - 1 - n if backward else n
            pixel = (block.column + first) * self.stride
            pixel += (block.row + i) * self.itemsize
            run.keys, run.usable = self.keys + pixel, self.usable + pixel
            run.result = self.result + pixel
            run.begin = self.begins + backward * runs * VECTOR
            carries = front.carries + (block.row + i) * self.cell
            if table:
                forward = table + i * self.side * self.cell
            if not backward:
                out = forward
            for r in range(runs):
                entry = &self.runs[backward, r, 0]
                at = (entry[OFFSET] * self.side + first * entry[VECTORS]) * VECTOR
                run.above, run.forward, run.out = above + at, forward + at, out + at
                run.neighbours = neighbours + entry[STATE] * VECTOR
                run.carry = carries + entry[OFFSET] * VECTOR
                run.wrap = sign * self.itemsize * entry[FIRST_LINE]
                run.first_state = entry[FIRST_STATE]
                advance[entry[VECTORS]](&run)
                run.begin += VECTOR
            above = out
            poll(&self.done, self.side * self.cell >> 7)
        return 0
