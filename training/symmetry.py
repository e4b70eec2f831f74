"""Which weights must be equal for a model to commute with flips and transpositions.

Each channel belongs to a direction. Turning the image turns the directions, and so
permutes the channels (Cohen and Welling, "Group equivariant convolutional networks",
2016).
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from ridge_data import Array

#: Families of channels: all turns of a direction, which has a sign or is an axis.
ARROW, AXIS = True, False
FAMILIES = {
    (2, 16): [((1, 2), ARROW), ((1, 2), AXIS), ((0, 1), AXIS)],
    (2, 32): [((1, 2), ARROW)] * 2
    + [((1, 2), AXIS)] * 2
    + [((0, 1), AXIS), ((1, 1), AXIS)],
    (2, 48): [((1, 2), ARROW)] * 3
    + [((1, 2), AXIS)] * 3
    + [((0, 1), AXIS), ((1, 1), AXIS)],
    (2, 64): [((1, 2), ARROW)] * 4
    + [((1, 2), AXIS)] * 4
    + [((0, 1), AXIS), ((1, 1), AXIS)] * 2,
    (3, 16): [((0, 0, 1), ARROW), ((0, 0, 1), AXIS), ((1, 1, 1), AXIS)],
    (3, 32): [((0, 0, 1), ARROW)] * 2
    + [((0, 1, 1), AXIS), ((0, 0, 1), AXIS), ((0, 0, 1), AXIS), ((1, 1, 1), AXIS)],
    (3, 64): [((0, 0, 1), ARROW)] * 3
    + [((1, 1, 1), ARROW), ((1, 1, 1), AXIS)]
    + [((0, 1, 1), AXIS)] * 2
    + [((0, 0, 1), AXIS)] * 4,
    (3, 48): [((0, 0, 1), ARROW)] * 2
    + [
        ((1, 1, 1), ARROW),
        ((0, 1, 1), AXIS),
        ((0, 1, 1), AXIS),
        ((0, 0, 1), AXIS),
        ((0, 0, 1), AXIS),
        ((1, 1, 1), AXIS),
    ],
}


def symmetries(ndim: int) -> Iterator[Array]:
    """Yield the matrix of each of the 8 or 48 symmetries of a square or a cube."""
    for order in itertools.permutations(range(ndim)):
        for signs in itertools.product((1, -1), repeat=ndim):
            yield np.eye(ndim, dtype=int)[list(order)] * signs


class Channels(NamedTuple):
    """The channels of a layer."""

    ndim: int
    #: For each of the `symmetries`, the channel that each channel turns into.
    permutations: Array

    @classmethod
    def plain(cls, count: int, ndim: int) -> "Channels":
        """Return channels without a direction."""
        return cls(ndim, np.array([np.arange(count) for _ in symmetries(ndim)]))

    @classmethod
    def turning(cls, count: int, ndim: int) -> "Channels":
        """Return the channels of `FAMILIES`, and plain ones up to `count`."""
        permutations, start = cls.plain(count, ndim).permutations, 0
        for direction, signed in FAMILIES[ndim, count]:
            turned = _permute(np.array(direction), signed)
            permutations[:, start : start + turned.shape[1]] = start + turned
            start += turned.shape[1]
        return cls(ndim, permutations)


def _permute(direction: Array, signed: bool) -> Array:
    """Return how each symmetry permutes the turns of a direction."""

    def name(vector: Array) -> tuple[int, ...]:
        return tuple(vector) if signed else max(tuple(vector), tuple(-vector))

    turns = list(symmetries(len(direction)))
    members = sorted({name(turn @ direction) for turn in turns})
    return np.array([[members.index(name(t @ m)) for m in members] for t in turns])


def tie(inputs: Channels, outputs: Channels, side: int) -> Array:
    """Number the weights (outputs, inputs, *taps); tied ones get the same number."""
    taps = (side,) * inputs.ndim
    shape = (outputs.permutations.shape[1], inputs.permutations.shape[1], *taps)
    offsets = np.indices(taps).reshape(inputs.ndim, -1) - side // 2
    numbers = np.arange(np.prod(shape)).reshape(*shape[:2], -1)
    images = [
        numbers[np.ix_(a, b, np.ravel_multi_index(turn @ offsets + side // 2, taps))]
        for turn, a, b in zip(
            symmetries(inputs.ndim),
            outputs.permutations,
            inputs.permutations,
            strict=True,
        )
    ]
    return np.unique(np.min(images, axis=0), return_inverse=True)[1].reshape(shape)
