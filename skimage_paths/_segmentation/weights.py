"""The names of a model's weights, and the layers that they make.

Each layer has a ``NAME.weight`` with the axes (z, y, x, inputs, outputs), and a
``NAME.bias``. The U-Net's layers are ``down.LEVEL.INDEX``, ``narrow.LEVEL`` and
``up.LEVEL``, where level 0 is the finest. ``last.SCALE`` turns its features into votes.
"""

from collections.abc import Mapping
from functools import reduce
from itertools import count, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .layers import GROUP, Convolution

#: A vote on one kind of ridge holds the logits of its presence and of its outline, and
#: then how much each of them counts against the vote of another scale.
OUTPUTS = 4
#: The scales that have a last layer of their own. Coarser ones use the third's.
HEADS = 3


def layer_names(arrays: Mapping[str, Array]) -> list[list[str]]:
    """Return the names of the layers on the way down, level by level."""

    def names(level: int) -> list[str]:
        each = (f"down.{level}.{index}" for index in count())
        return list(takewhile(lambda name: f"{name}.bias" in arrays, each))

    return list(takewhile(bool, map(names, count())))


class Weights(NamedTuple):
    """The layers of a model. Each list but the last is indexed by the level."""

    down: list[list[Convolution]]
    #: From the channels of the next level to those of this one.
    narrow: list[Convolution]
    up: list[Convolution]
    last: list[Convolution]

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> "Weights":
        """Return the layers that the named arrays describe."""

        def layer(name: str, rectify: bool = True) -> Convolution:
            weights, bias = arrays[f"{name}.weight"], arrays[f"{name}.bias"]
            return Convolution.of(weights, bias, rectify)

        down = [list(map(layer, names)) for names in layer_names(arrays)]
        return cls(
            down,
            [layer(f"narrow.{level}", False) for level in range(len(down) - 1)],
            [layer(f"up.{level}") for level in range(len(down) - 1)],
            [layer(f"last.{scale}", False) for scale in range(HEADS)],
        )


def check_shapes(
    arrays: Mapping[str, Array], ndim: int, inputs: int, outputs: int
) -> None:
    """Raise `KeyError` or `ValueError` unless the arrays make a U-Net."""

    def check(name: str, before: int, after: int | None = None) -> int:
        weights, bias = arrays[f"{name}.weight"], arrays[f"{name}.bias"]
        after = after or len(bias) - len(bias) % GROUP
        filters = [(1, 1, 1), (1, 3, 3, 3)[ndim - 2 :][:3]]
        if not (
            weights.shape in [(*sides, before, after) for sides in filters]
            and bias.shape == (after,)
            and all(
                a.dtype.kind == "f" and np.isfinite(a).all() for a in (weights, bias)
            )
        ):
            raise ValueError(f"the layer {name} does not fit")
        return after

    skips = [inputs]
    for names in layer_names(arrays):
        skips.append(reduce(lambda count, name: check(name, count), names, skips[-1]))
    for level, (fine, coarse) in enumerate(pairwise(skips[1:])):
        check(f"up.{level}", check(f"narrow.{level}", coarse, fine), fine)
    for scale in range(HEADS):
        check(f"last.{scale}", skips[1], outputs)
