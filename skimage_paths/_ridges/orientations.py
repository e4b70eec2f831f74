"""The arithmetic of RORPO: rank the responses of the cones, and find a direction."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._grid.adjacency import Offset
from .._grid.neighbours import forward_steps

#: The cones that are ranked. In 3-D the diagonals, which need more memory, go first.
DIRECTIONS: dict[int, list[Offset]] = {
    2: [(1, 1), (1, -1), (1, 0), (0, 1)],
    3: [
        (1, 1, 1),
        (1, 1, -1),
        (1, -1, 1),
        (1, -1, -1),
        (1, 0, 0),
        (0, 1, 0),
        (0, 0, 1),
    ],
}
#: Pixels per pass, so that temporary arrays stay small and in cache.
BLOCK = 1 << 15


class Ranks(NamedTuple):
    """The ranked responses that 3-D RORPO uses, and its two limit cases.

    A tube along a cone's edge lies in four or five cones, so it would vanish from
    ``first - fourth``. `in_four` and `in_five` are how well such a tube fits.
    """

    first: Array
    fourth: Array
    fifth: Array
    sixth: Array
    in_four: Array
    in_five: Array


def _holds(direction: Offset, step: Offset) -> bool:
    """Tell whether the cone of `direction` holds `step` or its opposite."""
    return len({d * s for d, s in zip(direction, step, strict=True)} - {0}) == 1


#: For each face- and body-diagonal step, the four cones that hold it.
_QUARTETS = [
    [index for index, direction in enumerate(DIRECTIONS[3]) if _holds(direction, step)]
    for step in forward_steps(3)
    if step.count(0) < 2
]


def rank_in_place(responses: list[Array]) -> Ranks:
    """Overwrite six of the seven C-contiguous responses with their `Ranks`."""
    flat = [response.reshape(-1) for response in responses]
    for start in range(0, flat[0].size, BLOCK):
        blocks = [response[start : start + BLOCK] for response in flat]
        quartets = (reduce(np.minimum, [blocks[i] for i in four]) for four in _QUARTETS)
        limits = reduce(np.maximum, quartets), reduce(np.minimum, blocks[:4])
        ranked = _descending(blocks)
        for block, value in zip(
            blocks, [ranked[0], *ranked[3:6], *limits], strict=False
        ):
            block[...] = value
    return Ranks(*responses[:6])


def _descending(arrays: Sequence[Array]) -> list[Array]:
    """Sort across arrays by odd-even exchanges, which vectorise."""
    ranked = list(arrays)
    for turn in range(len(ranked)):
        for i in range(turn % 2, len(ranked) - 1, 2):
            pair = ranked[i : i + 2]
            ranked[i : i + 2] = np.maximum(*pair), np.minimum(*pair)
    return ranked


def principal_direction(
    responses: list[Array],
    decode: Callable[[Array], Array],
    spacing: Sequence[float],
) -> Array:
    """Return the main axis of the cones' directions, weighted by their responses.

    A weight is the margin over the weakest response. The result is a float32 unit
    vector per pixel, whose first non-zero component is positive, or 0 if all cones
    agree.
    """
    shape = responses[0].shape
    units = np.array(DIRECTIONS[len(shape)], float)
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    tensors = units[:, :, None] * units[:, None, :]
    result = np.zeros((responses[0].size, len(shape)), np.float32)
    for start in range(0, len(result), BLOCK):
        keys = np.stack([r.reshape(-1)[start : start + BLOCK] for r in responses])
        active = np.flatnonzero(keys.max(axis=0) > keys.min(axis=0))
        values, weakest = (
            np.nan_to_num(decode(part).astype(float)) / 2
            for part in (keys[:, active], keys.min(axis=0)[active])
        )
        weights = np.abs(values - weakest)
        weights /= np.maximum(weights.max(axis=0), np.finfo(float).tiny)
        axes = np.linalg.eigh(np.tensordot(weights.T, tensors, 1))[1][..., -1]
        axes = axes.round(12) * spacing
        leading = np.take_along_axis(axes, (axes != 0).argmax(axis=1)[:, None], 1)
        norms = np.linalg.norm(axes, axis=1, keepdims=True)
        result[start + active] = axes * np.sign(leading) / norms + 0.0
    return result.reshape(*shape, len(shape))
