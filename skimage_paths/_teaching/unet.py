"""The model in PyTorch. `_segmentation.unet` computes the same, tile by tile."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from .._core.checks import Array, Shape
from .._grid.boxes import Box
from .._segmentation.grid import PixelGrid
from .._segmentation.layers import enlarging, halving, tables
from .._segmentation.weights import HEADS, layer_names
from .operations import convolve, resample


class View(NamedTuple):
    """A batch of crops at one scale."""

    #: With the axes (crop, z, y, x, channel).
    inputs: Tensor
    grid: PixelGrid
    #: Where the crops start, if those of the next scale show more than they do.
    corner: Shape = (0, 0, 0)

    @property
    def box(self) -> Box:
        """The pixels of the crops, counted from a corner that all scales share."""
        return Box.of(self.grid.box.shape, self.corner)


class TrainableUNet:
    """The weights of a model, by the names of `_segmentation.weights`, as tensors."""

    def __init__(self, arrays: Mapping[str, Array], device: object = None) -> None:
        self.tensors = {
            name: torch.tensor(array, dtype=torch.float32, device=device)
            for name, array in arrays.items()
        }
        for tensor in self.tensors.values():
            tensor.requires_grad_()
        self.levels = layer_names(arrays)

    def arrays(self) -> dict[str, Array]:
        """Return the weights as they are now."""
        return {k: v.detach().cpu().numpy().copy() for k, v in self.tensors.items()}

    def __call__(self, views: Sequence[View]) -> list[Tensor]:
        """Return the logits at each scale, blended with those of all coarser scales.

        Their axes are (presence or outline, crop, kind of ridge, z, y, x).
        """
        blends: list[Tensor] = []
        for index, view in reversed(list(enumerate(views))):
            blend = self.votes(self.features(view), index)
            if blends:
                below = views[index + 1].box
                each = tables(enlarging, view.grid.pooling, view.box, below)
                pixels = blends[0].permute(2, 4, 5, 6, 3, 0, 1).flatten(4)
                other = _planes(resample(pixels, each))
                blend = other.lerp(blend, (blend[1] - other[1]).sigmoid())
            blends.insert(0, blend)
        return [blend[0] for blend in blends]

    def features(self, view: View) -> Tensor:
        """Return what the finest level of the U-Net ends with."""
        return self._level(0, view.inputs, view.grid)

    def votes(self, features: Tensor, scale: int) -> Tensor:
        """Return the logits of one scale alone, stacked with their weights."""
        return _planes(self._layer(f"last.{min(scale, HEADS - 1)}", features, False))

    def _level(self, level: int, features: Tensor, grid: PixelGrid) -> Tensor:
        for name in self.levels[level]:
            features = self._layer(name, features)
        if level + 1 == len(self.levels):
            return features
        factors = grid.pooling
        cells = grid.coarser(factors)
        pooled = resample(features, tables(halving, factors, cells.box, grid.box))
        below = self._level(level + 1, pooled, cells)
        below = self._layer(f"narrow.{level}", below, False)
        merged = resample(
            below, tables(enlarging, factors, grid.box, cells.box), features
        )
        return self._layer(f"up.{level}", merged)

    def _layer(self, name: str, features: Tensor, rectify: bool = True) -> Tensor:
        weights, bias = (self.tensors[f"{name}.{part}"] for part in ("weight", "bias"))
        return convolve(features, weights, bias, rectify)


def probability(presence: Tensor, outline: Tensor) -> Tensor:
    """Return the chance that a pixel lies on a ridge, from the two logits."""
    return presence.sigmoid() * outline.sigmoid()


def _planes(votes: Tensor) -> Tensor:
    """Put (logit or weight, presence or outline, crop, kind) before the pixels."""
    return votes.unflatten(-1, (-1, 2, 2)).permute(5, 6, 0, 4, 1, 2, 3).contiguous()
