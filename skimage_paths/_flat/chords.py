"""Cut a footprint into chords, and cover these by a few short ones that all share.

This is the method of Urbach and Wilkinson (2008), but a chord's pixels may be any one
distance apart. So a slanted segment, whose steps nearly repeat, has few chords too.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core.checks import Array

#: What it costs to store a table, in terms.
STORE = 3

#: Each stage folds some terms: an earlier stage (0 is the input) at some distance.
Stages = list[list[tuple[int, int]]]


class Chords(NamedTuple):
    """The distances ``start + k * stride``, with k below the length for that start."""

    stride: int
    starts: Sequence[int]
    lengths: Sequence[int]


def find_chords(offsets: Array, strides: Sequence[int]) -> Chords:
    """Return few chords that make up one or more `offsets` in a flat layout."""
    # The offsets are mostly in order already, which only the stable sort makes use of.
    distances = np.sort(offsets @ np.array(strides), kind="stable")
    if len(distances) <= 2 * STORE:
        return Chords(1, distances.tolist(), [1] * len(distances))
    distances = distances[np.append(True, distances[1:] > distances[:-1])]
    rows = _cut(distances, 1)
    if len(rows.starts) ** 2 <= 2 * len(distances):
        return rows  # as few as in a disk
    choices = np.array(strides[::-1])
    if len(distances) <= min(offsets.max() - offsets.min() + 1, 4096):
        # A segment of n pixels repeats within sqrt(n) steps, with about as many slips.
        ahead = distances[len(distances) // 2 :][: math.isqrt(len(distances)) + 4]
        choices = np.concatenate([choices, ahead[1:] - ahead[0]])
    following = distances + choices[:, None]
    found = distances.take(distances.searchsorted(following), mode="clip") == following
    stride = int(choices[found.sum(axis=1).argmax()])
    return _cut(distances[np.argsort(distances % stride, kind="stable")], stride)


def _cut(ordered: Array, stride: int) -> Chords:
    """Cut distances into chords wherever the next is not `stride` further."""
    cuts = [0, *(np.flatnonzero(ordered[1:] - ordered[:-1] != stride) + 1).tolist()]
    lengths = [b - a for a, b in zip(cuts, [*cuts[1:], len(ordered)], strict=True)]
    return Chords(stride, ordered[cuts].tolist(), lengths)


def cover(chords: Chords) -> Stages:
    """Return the stages that fold the input over `chords`: tables, then the result."""
    stride, starts, lengths = chords
    growth, depth = _cheapest_tables(Counter(lengths))
    stages: Stages = [
        [(table, k * growth**table * stride) for k in range(growth)]
        for table in range(depth)
    ]
    last = []
    for start, length in zip(starts, lengths, strict=True):
        table = depth
        while (width := growth**table) > length:
            table -= 1
        for place in *range(0, length - width, width), length - width:
            last.append((table, start + place * stride))
    return [*stages, last]


def _cheapest_tables(lengths: Counter[int]) -> tuple[int, int]:
    """Return how many times wider each table is than the last, and how many to make."""
    plain = sum(length * count for length, count in lengths.items())
    best, longest = (plain, 2, 0), max(lengths)
    for growth in range(2, 9):
        cost, width, depth = plain, 1, 0
        while (wider := width * growth) <= longest:
            cost += growth + STORE
            for length, count in lengths.items():
                if length >= wider:
                    cost += count * (-length // width - -length // wider)
            width, depth = wider, depth + 1
            best = min(best, (cost, growth, depth))
    return best[1:]
