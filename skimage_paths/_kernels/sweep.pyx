"""Run a path recurrence over a flat layout, one cache-sized chunk at a time.

A chunk goes through all its levels (path lengths) before the next one starts.
Positions, distances and sizes are in bytes, so only `minmax` knows the key type.
"""

from libc.string cimport memcpy, memset

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport poll

cdef extern from "minmax.h" nogil:
    enum:
        MAX_SOURCES
    ctypedef struct operands_t:
        char* out
        char* result
        const char* gate
        const char* also
        const char* partner
        const char* sources[MAX_SOURCES]
        int count
    ctypedef void (*minmax_t)(const operands_t*, Py_ssize_t) noexcept nogil
    const minmax_t minmaxes[9]

# The columns of `rules`. Each source then takes two more: its state and its distance.
cdef enum:
    STATE, ON_GAP, STARTS, ALSO, PARTNER, COUNT, SOURCES

SOURCES_PER_RULE = MAX_SOURCES


cdef class Sweep:
    """Raise `result` to the opening of `keys`; `engine/sweep.py` makes the arguments.

    A plane holds one state of one level of a chunk, between two margins of `margin`
    bytes. A carry holds, per level and state, the margin that the next chunk needs.
    """

    cdef minmax_t minmax
    cdef const Py_ssize_t[:, ::1] rules
    cdef char* gates[2]
    cdef char* result
    cdef char* table  # the forward planes of every level, for `kept` chunks
    cdef char* scratch  # the planes of the last two levels
    cdef char* carries  # backward, then `fanout` forward ones per depth of recursion
    cdef Py_ssize_t states, lead, levels, chunk, margin, shift, kept, fanout
    cdef Py_ssize_t pitch, level_size, carry_size, done
    cdef object buffers

    def __init__(self, keys, usable, result, rules, plan, table, scratch, carries):
        self.minmax = minmaxes[<int>keys.itemsize]
        self.rules = rules
        self.states, self.lead, self.levels = plan.states, plan.lead, plan.levels
        self.chunk, self.margin, self.shift = plan.chunk, plan.margin, plan.shift
        self.kept, self.fanout = plan.kept, plan.fanout
        # Neighbouring planes share a margin: one direction writes only one side.
        self.pitch = self.chunk + self.margin
        self.level_size = self.states * self.pitch
        self.carry_size = self.levels * self.states * self.margin
        self.buffers = keys, usable, result, table, scratch, carries
        self.gates[0], self.gates[1] = address(keys), address(usable)
        self.result = address(result)
        self.table = address(table) + self.margin
        self.scratch = address(scratch) + self.margin
        self.carries = address(carries)

    def windows(self, const Py_ssize_t[::1] starts):
        """Open by paths that advance one row per step, from the chunks at `starts`.

        Each level lies `shift` further on, so a chunk of whole rows needs no carry.
        """
        cdef Py_ssize_t i
        with nogil:
            self.clear_margins(self.table, self.levels)
            self.clear_margins(self.scratch, 2)
            for i in range(starts.shape[0]):
                self.run(starts[i], 1, NULL, self.table)
                self.run(starts[i], -1, NULL, self.table)

    def chain(self, Py_ssize_t start, Py_ssize_t count):
        """Open `count` consecutive chunks by paths that run from one into the next."""
        with nogil:
            memset(self.carries, 0, 2 * self.carry_size)
            self.reverse(start, count, self.carries + self.carry_size)

    cdef void clear_margins(self, char* planes, Py_ssize_t levels) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(levels * self.states + 1):
            memset(planes + i * self.pitch - self.margin, 0, self.margin)

    cdef int reverse(
        self, Py_ssize_t start, Py_ssize_t count, char* carry
    ) except -1 nogil:
        # The backward pass meets the forward planes in reverse order. Keeping them all
        # would take pixels x length, so split the chunks into parts, note the carry
        # that enters each part, and recompute from there, last part first. The carries
        # form a stack, whose top is `carry`.
        cdef Py_ssize_t i, part, size = self.kept, step = self.levels * self.level_size
        cdef char* table
        if count <= self.kept:
            for i in range(count):
                self.run(start + i * self.chunk, 1, carry, self.table + i * step)
            for i in range(count - 1, -1, -1):
                table = self.table + i * step
                self.run(start + i * self.chunk, -1, self.carries, table)
            return 0
        while size * self.fanout < count:
            size *= self.fanout
        for part in range((count - 1) // size):
            memcpy(carry + self.carry_size, carry, self.carry_size)
            carry += self.carry_size
            for i in range(part * size, (part + 1) * size):
                self.run(start + i * self.chunk, 1, carry, NULL)
        for part in range((count - 1) // size, -1, -1):
            i = part * size
            self.reverse(start + i * self.chunk, min(size, count - i), carry)
            carry -= self.carry_size
        return 0

    cdef int run(
        self, Py_ssize_t start, Py_ssize_t sign, char* carry, char* table
    ) except -1 nogil:
        # Take one chunk through every level, and update `carry` for the next chunk.
        # Forward (sign 1), keep the planes if there is a `table`. Backward, join each
        # level with the forward one that completes the length.
        cdef Py_ssize_t level, partner, at, state
        cdef Py_ssize_t inlet = -self.margin if sign > 0 else self.chunk
        cdef Py_ssize_t outlet = self.chunk - self.margin if sign > 0 else 0
        cdef char* planes
        cdef char* plane
        cdef char* previous = NULL
        cdef char* partners = NULL
        for level in range(self.levels):
            partner = self.levels + self.lead - 1 - level
            at = start + self.shift * (level if sign > 0 else partner)
            if sign > 0 and table:
                planes = table + level * self.level_size
            else:
                planes = self.scratch + (level & 1) * self.level_size
            if sign < 0 and level >= self.lead:
                partners = table + partner * self.level_size
            self.advance(planes, previous, partners, at, sign, level <= self.lead)
            for state in range(self.states if carry else 0):
                plane = planes + state * self.pitch
                memcpy(plane + inlet, carry, self.margin)
                memcpy(carry, plane + outlet, self.margin)
                carry += self.margin
            previous = planes
            poll(&self.done, self.level_size >> 6)
        return 0

    cdef inline void advance(
        self,
        char* planes,
        char* previous,
        char* partners,
        Py_ssize_t at,
        Py_ssize_t sign,
        bint begin,
    ) noexcept nogil:
        # Apply every rule to make one level.
        cdef operands_t op
        cdef const Py_ssize_t* rule
        cdef Py_ssize_t r, j, distance
        for r in range(self.rules.shape[0]):
            rule = &self.rules[r, 0]
            op.out = planes + rule[STATE] * self.pitch
            op.gate = self.gates[rule[ON_GAP]] + at
            op.also = planes + rule[ALSO] * self.pitch if rule[ALSO] >= 0 else NULL
            op.result, op.partner = NULL, NULL
            if partners and rule[PARTNER] >= 0:
                op.result = self.result + at
                op.partner = partners + rule[PARTNER] * self.pitch
                if self.rules.shape[0] == 1:
                    # Gating by the forward level does the join, and spares the image.
                    op.gate, op.partner = op.partner, NULL
            op.count = <int>rule[COUNT]
            if begin and rule[STARTS]:
                op.count = 0
            elif not previous:
                op.gate, op.count = op.also, 0  # there is no path to extend yet
            for j in range(op.count):
                distance = sign * (rule[SOURCES + 2 * j + 1] - self.shift)
                op.sources[j] = previous + rule[SOURCES + 2 * j] * self.pitch - distance
            self.minmax(&op, self.chunk)
