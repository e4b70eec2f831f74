# Meet the forward levels in reverse order without keeping them all: split a block into
# parts, note the front that enters each, and recompute from there, last part first.
# `engine/checkpoints.py` chooses the splits. A run of chunks is a block of one row.

cdef struct Block:
    Py_ssize_t row, column, rows, columns


cdef inline Block cut(
    Block block, Py_ssize_t row, Py_ssize_t column, Py_ssize_t rows, Py_ssize_t columns
) noexcept nogil:
    return Block(
        block.row + row,
        block.column + column,
        min(rows, block.rows - row),
        min(columns, block.columns - column),
    )


cdef class Reversal:
    # The side of the largest block whose forward levels fit in the table, and into how
    # many parts a longer side splits.
    cdef Py_ssize_t side, fanout

    cdef int meet(self, Block block) except -1 nogil:
        # Cross a small block forward into the table, and then backward.
        return 0

    cdef int skim(self, Block block) except -1 nogil:
        # Only move the forward front across a block.
        return 0

    cdef int checkpoint(self, Block block, bint push) except -1 nogil:
        # Push or pop the part of the forward front that enters a block.
        pass

    cdef int reverse(self, Block block) except -1 nogil:
        cdef Py_ssize_t size = self.side, longest = max(block.rows, block.columns), i
        if longest <= size:
            return self.meet(block)
        while size * self.fanout < longest:
            size *= self.fanout
        cdef Py_ssize_t across = (block.columns + size - 1) // size
        cdef Py_ssize_t last = (block.rows + size - 1) // size * across - 1
        cdef Block part
        for i in range(last):
            part = cut(block, i // across * size, i % across * size, size, size)
            self.checkpoint(part, True)
            self.skim(part)
        for i in range(last, -1, -1):
            part = cut(block, i // across * size, i % across * size, size, size)
            if i < last:
                self.checkpoint(part, False)
            self.reverse(part)
        return 0
