"""The layers of the network, on patches of features, and the weights that ship."""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from .._core.checks import Array, Shape
from .._kernels import segmentation as kernels
from .boxes import Box, Patch


class Convolution(NamedTuple):
    """A layer with float32 weights of the axes (z, y, x, inputs, outputs)."""

    weights: Array
    bias: Array
    rectify: bool

    @property
    def margins(self) -> Shape:
        """How far it reads along each axis."""
        return tuple(side // 2 for side in self.weights.shape[:3])

    def __call__(self, features: Patch, box: Box) -> Patch:
        """Return the result in `box`. Features that the patch lacks count as 0."""
        out = np.empty((*box.shape, len(self.bias)), np.float32)
        padded = features.padded(box.grown(self.margins))
        kernels.convolution.convolve(padded, *self, out)
        return Patch(box, out)


class Weights(NamedTuple):
    """A U-Net. Each list is indexed by the level, from the finest on."""

    down: list[list[Convolution]]
    #: From the channels of the next level to those of this one.
    narrow: list[Convolution]
    up: list[Convolution]
    #: For each kind of ridge, the logit of all ridges and that of wide ones.
    last: Convolution


@cache
def load_weights(ndim: int) -> Weights:
    """Return the network for 2-D or 3-D images, as `training/train.py` wrote it."""
    path = resources.files(__package__) / "weights" / f"{ndim}d.npz"
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        arrays = {name: array.astype(np.float32) for name, array in stored.items()}

    def layer(name: str, rectify: bool) -> Convolution:
        weights, bias = arrays[f"{name}.weight"], arrays[f"{name}.bias"]
        spare = (0, -len(bias) % kernels.convolution.GROUP)
        weights = np.pad(weights, [(0, 0)] * 4 + [spare])
        return Convolution(weights, np.pad(bias, spare), rectify)

    def layers(prefix: str, rectify: bool = True) -> list[Convolution]:
        count = sum(name.startswith(f"{prefix}.") for name in arrays) // 2
        return [layer(f"{prefix}.{index}", rectify) for index in range(count)]

    up = layers("up")
    down = [layers(f"down.{level}") for level in range(len(up) + 1)]
    return Weights(down, layers("narrow", False), up, layer("last", False))


def pool(features: Patch, factors: Shape, box: Box) -> Patch:
    """Halve with the weights 1, 3, 3, 1. Features that the patch lacks count as 0."""
    tables = []
    for axis, factor in enumerate(factors):
        cells = np.arange(box.start[axis], box.stop[axis])[:, None]
        first, last = features.box.start[axis], features.box.stop[axis] - 1
        taps, weights = ([-1, 0, 1, 2], [1, 3, 3, 1]) if factor == 2 else ([0], [8])
        index = factor * cells + taps
        inside = np.minimum(np.maximum(index, first), last)
        shares = (index == inside) * weights / 8
        tables.append((inside - first, shares.astype(np.float32)))
    out = np.zeros((*box.shape, features.array.shape[3]), np.float32)
    _add_resampled(features.array, tables, out)
    return Patch(box, out)


def add_enlarged(features: Patch, factors: Shape, out: Patch) -> None:
    """Double by linear interpolation, and add to `out`. The last cells repeat."""
    tables = []
    for axis, factor in enumerate(factors):
        pixels = np.arange(out.box.start[axis], out.box.stop[axis])[:, None]
        first, last = features.box.start[axis], features.box.stop[axis] - 1
        index: Array = pixels
        weights = [1.0]
        if factor == 2:
            index, weights = pixels // 2 + (pixels % 2 * 2 - 1) * [0, 1], [0.75, 0.25]
        inside = np.minimum(np.maximum(index, first), last)
        tables.append((inside - first, np.full(index.shape, weights, np.float32)))
    _add_resampled(features.array, tables, out.array)


def _add_resampled(
    features: Array, tables: list[tuple[Array, Array]], out: Array
) -> None:
    """Add to `out`, by the indices and the weights in `tables` for each axis."""
    planes, rows, columns = tables
    kernels.convolution.add_resampled(features, *planes, *rows, *columns, out)
