"""Go through the layers forward and back; `engine/changes.py` explains how.

The pool holds run 0, then three layers of backward runs in a ring, then the forward
runs. When it is full, its last layers replace the block of those since the previous
checkpoint, and are the next one. On the way back, each such block is computed again.
"""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memmove, memset

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport poll

cdef extern from "changes.h" nogil:
    enum:
        LINE
        SPACING
    ctypedef struct run_t:
        int32_t end, edge_end
        uint64_t entry
    ctypedef struct layer_t:
        char* image
        int32_t* starts
        char* keys
        run_t* runs
        ptrdiff_t lines, pitch, next, limit
        int32_t lowest, length
    ctypedef int (*advance_t)(layer_t*) noexcept nogil
    const advance_t advances[9][2][3][2]

cdef enum:
    #: The layers of zeros on either side of the image: a step goes two and a line far.
    GUARDS = 3
    RING = 3
    #: The work is given up once it is this part of the budget behind its schedule.
    PATIENCE = 16

GUARD_LAYERS, RECORD_BYTES = GUARDS, sizeof(run_t)


@cython.final
cdef class Changes:
    """Open a `plane` of layers in place. `starts` has a 0 for each of its lines."""

    cdef const advance_t* advances
    cdef layer_t layer
    cdef char* plane
    cdef int32_t* starts
    #: For each layer: where its forward runs begin, and where its block does.
    cdef Py_ssize_t[::1] begins, blocks
    cdef Py_ssize_t layers, lanes, trailing, leading, width, behind, done
    #: These are in the numbering of the runs; `longest` is the most that a line takes.
    cdef Py_ssize_t step, slot, pool, longest
    #: The lines still to compute, and the runs that they may have and have in excess.
    cdef double remaining, budget, debt
    cdef object buffers

    def __init__(self, plan, plane, starts, keys, runs, begins, blocks):
        self.buffers = plane, starts, keys, runs
        self.advances = advances[plan.itemsize][plan.diagonal][plan.states]
        self.plane, self.starts = address(plane), <int32_t*>address(starts)
        self.begins, self.blocks = begins, blocks
        self.layers, self.lanes = plan.layers, LINE // plan.itemsize
        self.trailing, self.leading, self.width = plan.extent
        self.behind, self.step = 1 + plan.diagonal, SPACING * plan.states
        self.slot, self.pool = plan.slot * self.step, plan.pool * self.step
        self.longest = (plan.length + 1) * self.step
        self.layer.keys, self.layer.runs = address(keys), <run_t*>address(runs)
        self.layer.pitch, self.layer.length = plan.pitch, plan.length
        memset(self.layer.keys, 0, LINE * plan.states)
        self.layer.runs[0] = run_t(plan.length, plan.length, 0)

    def run(self, double budget):
        """Return False, with the plane spoilt, if runs abound.

        They do if the lines that are left would have over `budget` of them, or if they
        overflow the pool.
        """
        cdef Py_ssize_t n
        cdef bint finished
        self.budget = budget * self.step
        with nogil:
            for n in range(self.layers):
                self.seek(n)
                self.remaining += 2 * self.layer.lines
            finished = self.forward() and self.backward()
        return finished

    cdef int forward(self) except -1 nogil:
        cdef Py_ssize_t n, block = 0
        self.begins[0] = self.step + RING * self.slot
        for n in range(self.layers):
            while not self.extend(n):
                if n - block < 2 * self.behind:
                    return False
                self.keep(n - self.behind, n, self.begins[block])
                block = n
            self.blocks[n] = block
            if not self.on_schedule(self.begins[n]):
                return False
        return True

    cdef int backward(self) except -1 nogil:
        cdef Py_ssize_t n, again, first, block = self.blocks[self.layers - 1]
        for n in range(self.layers - 1, -1, -1):
            if n < block - self.behind:
                # These layers have fitted here before.
                block = self.blocks[n]
                for again in range(block, n + 1):
                    self.extend(again)
            first = self.step + n % RING * self.slot
            if not self.advance(n, True, first, first + self.slot):
                return False
            if not self.on_schedule(first):
                return False
        return True

    cdef inline void seek(self, Py_ssize_t n) noexcept nogil:
        cdef Py_ssize_t first = max(n - self.trailing, 0) // self.lanes
        cdef Py_ssize_t last = (min(n + self.leading, self.width) - 1) // self.lanes
        cdef Py_ssize_t line = (GUARDS + n) * self.layer.pitch + first
        self.layer.image = self.plane + line * LINE
        self.layer.starts, self.layer.lines = self.starts + line, last + 1 - first

    cdef int advance(
        self, Py_ssize_t n, bint backward, Py_ssize_t first, Py_ssize_t stop
    ) except -1 nogil:
        # Compute the runs of a layer, if they fit from `first` to `stop`.
        cdef Py_ssize_t ahead = n if backward else self.layers - 1 - n
        self.seek(n)
        self.layer.lowest = <int32_t>max(self.layer.length - ahead, 1)
        self.layer.next, self.layer.limit = first, stop - self.longest
        cdef bint fits = self.advances[backward](&self.layer)
        poll(&self.done, (self.layer.next if fits else stop) - first)
        return fits

    cdef int extend(self, Py_ssize_t n) except -1 nogil:
        if not self.advance(n, False, self.begins[n], self.pool):
            return False
        self.begins[n + 1] = self.layer.next
        return True

    cdef bint on_schedule(self, Py_ssize_t first) noexcept nogil:
        # What is spent is lost either way, so the whole budget is for the rest. Cheap
        # layers earn no credit, since the other direction can be far dearer.
        cdef double share = self.budget * self.layer.lines / self.remaining
        self.debt = max(self.debt + (self.layer.next - first) - share, 0)
        self.remaining -= self.layer.lines
        return self.debt * PATIENCE <= self.budget

    cdef void keep(
        self, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t to
    ) noexcept nogil:
        # Move the forward runs of some layers down the pool.
        cdef Py_ssize_t n, i, source = self.begins[first], by = source - to
        cdef Py_ssize_t count = (self.begins[stop] - source) // SPACING
        cdef run_t* runs = self.layer.runs + to // SPACING
        cdef char* keys = self.layer.keys + to // SPACING * LINE
        memmove(keys, keys + by // SPACING * LINE, count * LINE)
        memmove(runs, runs + by // SPACING, count * sizeof(run_t))
        for i in range(count):
            runs[i].entry -= by
        for n in range(first, stop):
            self.seek(n)
            for i in range(self.layer.lines):
                self.layer.starts[i] -= by
        self.begins[stop] -= by
