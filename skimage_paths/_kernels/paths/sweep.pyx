"""Run a path recurrence over a flat layout, one cache-sized chunk at a time.

A chunk goes through all its levels (path lengths) before the next one starts.
Positions, distances and sizes are in bytes, so only `minmax` knows the key type.
"""

from libc.string cimport memcpy, memset

from skimage_paths._kernels.buffers cimport address
from skimage_paths._kernels.common cimport poll
from skimage_paths._kernels.paths.minmax cimport (
    LINE, MAX_SOURCES, minmax_t, minmaxes, operands_t,
)

# The columns of `rules`. Each source then takes four more: its state, its cost, and
# where its first key lies, backward and forward.
cdef enum:
    STATE, ON_GAP, STARTS, ALSO, PARTNER, JOINS, SPAN, COUNT, SOURCES

SOURCES_PER_RULE = MAX_SOURCES

include "reversal.pxi"


def apply_rule(out, gate, sources, also, Py_ssize_t start, Py_ssize_t stop):
    """Apply one rule to whole planes, from key `start` to `stop` or up to a line on.

    `sources` pairs planes with the keys by which they are shifted.
    """
    cdef Py_ssize_t size = out.itemsize, first, j, at = start * size
    cdef Py_ssize_t count = ((stop - start) * size + LINE - 1) // LINE * LINE
    cdef operands_t op
    op.out, op.gate = address(out) + at, address(gate) + at
    op.also = NULL if also is None else address(also) + at
    op.result, op.partner, op.span = NULL, NULL, 1
    if not sources:
        out[:] = 0 if also is None else also
    for first in range(0, len(sources), MAX_SOURCES):
        op.count = min(len(sources) - first, MAX_SOURCES)
        for j in range(op.count):
            plane, shift = sources[first + j]
            op.sources[j] = address(plane) + at + <Py_ssize_t>shift * size
        with nogil:
            minmaxes[size](&op, count)
        op.also = op.out


cdef class Sweep(Reversal):
    """Raise `result` to the opening of `keys`; `engine/sweep.py` makes the arguments.

    A plane holds one state of one level of a chunk, between two margins of `margin`
    bytes. A carry holds, per level and state, the margin that the next chunk needs.
    """

    cdef minmax_t minmax
    cdef const Py_ssize_t[:, ::1] rules
    cdef char* gates[2]
    cdef char* result
    cdef char* table  # the forward planes of every level, for `side` chunks
    cdef char* scratch  # the planes of the last `ring` levels
    cdef char* carries  # backward, then a stack of forward ones
    cdef char* carry  # the top of that stack
    cdef bint gapless
    cdef Py_ssize_t states, lead, levels, ring, chunk, margin, shift, start
    cdef Py_ssize_t pitch, level_size, carry_size, done
    cdef object buffers

    def __init__(self, gates, result, rules, plan, table, scratch, carries):
        self.minmax = minmaxes[<int>result.itemsize]
        self.rules = rules
        self.states, self.lead, self.levels = plan.states, plan.lead, plan.levels
        self.chunk, self.margin, self.shift = plan.chunk, plan.margin, plan.shift
        self.ring, self.side, self.fanout = plan.ring, plan.kept, plan.fanout
        # Neighbouring planes share a margin: one direction writes only one side.
        self.pitch = self.chunk + self.margin
        self.level_size = self.states * self.pitch
        self.carry_size = self.levels * self.states * self.margin
        self.buffers = gates, result, table, scratch, carries
        self.gates[0], self.gates[1] = address(gates[0]), address(gates[len(gates) - 1])
        self.gapless = len(gates) == 1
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
            self.clear_margins(self.scratch, self.ring)
            for i in range(starts.shape[0]):
                self.run(starts[i], 1, NULL, self.table)
                self.run(starts[i], -1, NULL, self.table)

    def chain(self, Py_ssize_t start, Py_ssize_t count):
        """Open `count` consecutive chunks by paths that run from one into the next."""
        with nogil:
            memset(self.carries, 0, 2 * self.carry_size)
            self.start, self.carry = start, self.carries + self.carry_size
            self.reverse(Block(0, 0, 1, count))

    cdef void clear_margins(self, char* planes, Py_ssize_t levels) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(levels * self.states + 1):
            memset(planes + i * self.pitch - self.margin, 0, self.margin)

    cdef int meet(self, Block block) except -1 nogil:
        cdef Py_ssize_t i, step = self.levels * self.level_size
        cdef Py_ssize_t start = self.start + block.column * self.chunk
        for i in range(block.columns):
            self.run(start + i * self.chunk, 1, self.carry, self.table + i * step)
        for i in range(block.columns - 1, -1, -1):
            self.run(start + i * self.chunk, -1, self.carries, self.table + i * step)
        return 0

    cdef int skim(self, Block block) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(block.column, block.column + block.columns):
            self.run(self.start + i * self.chunk, 1, self.carry, NULL)
        return 0

    cdef int checkpoint(self, Block block, bint push) except -1 nogil:
        if push:
            memcpy(self.carry + self.carry_size, self.carry, self.carry_size)
        self.carry += self.carry_size if push else -self.carry_size

    cdef int run(
        self, Py_ssize_t start, Py_ssize_t sign, char* carry, char* table
    ) except -1 nogil:
        # Take one chunk through every level, and update `carry` for the next chunk.
        # Forward (sign 1), keep the planes if there is a `table`. Backward, join each
        # level with the forward one that completes the length.
        cdef Py_ssize_t level, partner, at, state
        cdef Py_ssize_t inlet = -self.margin if sign > 0 else self.chunk
        cdef Py_ssize_t outlet = self.chunk - self.margin if sign > 0 else 0
        cdef bint keep = sign > 0 and table
        cdef char* levels = table if keep else self.scratch
        cdef Py_ssize_t slots = self.levels if keep else self.ring, slot = 0
        cdef char* plane
        cdef char* partners = NULL
        for level in range(self.levels):
            partner = self.levels + self.lead - 1 - level
            at = start + self.shift * (level if sign > 0 else partner)
            if sign < 0 and level >= self.lead:
                partners = table + partner * self.level_size
            self.advance(levels, slot, slots, level, partners, at, sign)
            for state in range(self.states if carry else 0):
                plane = levels + slot * self.level_size + state * self.pitch
                memcpy(plane + inlet, carry, self.margin)
                memcpy(carry, plane + outlet, self.margin)
                carry += self.margin
            slot = slot + 1 if slot + 1 < slots else 0
            poll(&self.done, self.level_size >> 6)
        return 0

    cdef inline void advance(
        self,
        char* levels,
        Py_ssize_t slot,
        Py_ssize_t slots,
        Py_ssize_t level,
        char* partners,
        Py_ssize_t at,
        Py_ssize_t sign,
    ) noexcept nogil:
        # Apply every rule to make one level, at `slot` in a ring of `slots` levels.
        cdef operands_t op
        cdef const Py_ssize_t* rule
        cdef const Py_ssize_t* source
        cdef char* planes = levels + slot * self.level_size
        cdef Py_ssize_t r, j, back, deepest = max(level - self.lead, 1)
        for r in range(self.rules.shape[0]):
            rule = &self.rules[r, 0]
            op.out = planes + rule[STATE] * self.pitch
            op.gate = self.gates[rule[ON_GAP]] + at
            op.also = planes + rule[ALSO] * self.pitch if rule[ALSO] >= 0 else NULL
            op.result, op.partner = NULL, NULL
            if partners and self.gapless:
                # Gating by the forward level does the join, and spares the image.
                op.gate = partners + rule[PARTNER] * self.pitch
            if partners and rule[JOINS]:
                op.result = self.result + at
                if not self.gapless:
                    op.partner = partners + rule[PARTNER] * self.pitch
            op.count, op.span = <int>rule[COUNT], <int>rule[SPAN]
            if level <= self.lead and rule[STARTS]:
                op.count = 0
            elif level == 0:  # there is no path to extend yet
                if not op.also:
                    memset(op.out, 0, self.chunk)
                    continue
                op.gate, op.count = op.also, 0
            for j in range(op.count):
                source = rule + SOURCES + 4 * j
                back = slot - min(source[1], deepest)
                op.sources[j] = (
                    levels
                    + (back + slots if back < 0 else back) * self.level_size
                    + source[0] * self.pitch
                    + source[2 + (sign > 0)]
                )
            self.minmax(&op, self.chunk)
