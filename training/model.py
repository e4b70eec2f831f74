"""The ridge network in PyTorch: a small U-Net whose filters are tied under symmetry."""

import itertools
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from ridge_data import Array
from scipy import sparse
from symmetry import Channels, tie
from torch import Tensor, nn
from torch.nn import functional

from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._segmentation.inputs import count_channels

#: In 2-D and in 3-D, the channels of the layers on the way down, level by level.
LEVELS = {
    2: [[16], [32], [32, 32], [48, 48], [48, 48]],
    3: [[16], [16, 16], [32, 32], [48, 48]],
}
#: Each kind of ridge (tubes and sheets in 3-D) has two outputs: all, and wide ones.
OUTPUTS = {2: 2, 3: 4}


class Layer(nn.Module):
    """A convolution that commutes with flips and transpositions."""

    def __init__(self, inputs: Channels, outputs: Channels, side: int) -> None:
        super().__init__()
        self.ndim = inputs.ndim
        self.orbits = [
            torch.from_numpy(tie(a, outputs, each))
            for a, each in ((inputs, side), (Channels.plain(1, self.ndim), 1))
        ]
        shape = self.orbits[0].shape
        weight = torch.randn(shape.numel())[self.orbits[0]]
        # Tied weights add up, so He's scaling of the variance would blow up.
        self.weight = nn.Parameter(weight / torch.linalg.norm(weight.flatten(1), 2))
        self.bias = nn.Parameter(torch.zeros(shape[0]))

    def forward(self, features: Tensor) -> Tensor:
        if self.weight.shape[-1] == 1:
            result = functional.linear(features, self.weight.flatten(1), self.bias)
        else:
            convolve = functional.conv2d if self.ndim == 2 else functional.conv3d
            result = convolve(
                features.movedim(-1, 1), self.weight, self.bias, padding=1
            )
            result = result.movedim(1, -1)
        return result

    def tied(self, values: Tensor) -> Tensor:
        """Give each weight or bias the mean of those that it is tied to."""
        orbits = self.orbits[values.ndim == 1].flatten()
        means = torch.bincount(orbits, values.flatten()) / torch.bincount(orbits)
        return means[orbits].view(values.shape)


class UNet(nn.Module):
    """Returns logits, with channels last, as `_segmentation.network` does."""

    def __init__(self, ndim: int) -> None:
        super().__init__()
        self.ndim, self.down = ndim, nn.ModuleList()
        features, skips = Channels.plain(count_channels(ndim), ndim), []
        for counts in LEVELS[ndim]:
            chain = [features, *(Channels.turning(n, ndim) for n in counts)]
            layers = (Layer(a, b, 3) for a, b in itertools.pairwise(chain))
            self.down.append(nn.ModuleList(layers))
            skips.append(features := chain[-1])
        self.narrow = nn.ModuleList(
            Layer(b, a, 1) for a, b in itertools.pairwise(skips)
        )
        # A filter of 27 taps on the finest level would double the time of a volume.
        self.up = nn.ModuleList(
            Layer(each, each, 1 if (ndim, level) == (3, 0) else 3)
            for level, each in enumerate(skips[:-1])
        )
        self.last = Layer(skips[0], Channels.plain(OUTPUTS[ndim], ndim), 1)
        with torch.no_grad():
            self.last.weight *= 0.3
            self.last.bias -= 2.5  # few pixels are ridges

    def forward(self, features: Tensor, grid: PixelGrid) -> Tensor:
        skips, sides = [], []
        for layers in self.down:
            if skips:
                axes = np.flatnonzero(np.equal(grid.pooling[-self.ndim :], 2)) + 1
                sides.append([(axis, features.shape[axis]) for axis in axes])
                features = _resample(features, _halving, sides[-1])
                grid = grid.coarser(grid.pooling)
            for layer in layers:
                features = layer(features).relu()
            skips.append(features)
        for level in reversed(range(len(self.up))):
            narrowed = self.narrow[level](features)
            enlarged = _resample(narrowed, _doubling, reversed(sides[level]))
            features = self.up[level](skips[level] + enlarged).relu()
        return self.last(features)

    def save(self, path: Path) -> None:
        """Write the weights as float16, with the axes (z, y, x, inputs, outputs)."""
        arrays: dict[str, Array] = {}
        for name, value in self.state_dict().items():
            array = value.numpy().astype(np.float16)
            if array.ndim > 1:
                array = np.moveaxis(array, (1, 0), (-2, -1))
                array = array[None] if self.ndim == 2 else array
            arrays[name] = np.ascontiguousarray(array)
        np.savez_compressed(path, allow_pickle=False, **arrays)

    def load(self, path: Path) -> "UNet":
        """Read what `save` wrote."""
        with np.load(path) as arrays:
            for name, value in self.state_dict().items():
                array = arrays[name]
                if array.ndim > 1:
                    array = np.moveaxis(array, (-2, -1), (1, 0))
                value.copy_(torch.from_numpy(array.reshape(value.shape)))
        return self


def _halving(side: int) -> Array:
    """Weigh by 1, 3, 3, 1, which a shift changes less than a plain mean."""
    centres = np.arange(0, side, 2)[:, None] + 0.5
    return np.float32(np.maximum(2 - abs(np.arange(side) - centres), 0) / 4)


def _doubling(side: int) -> Array:
    """Interpolate linearly, and repeat the last cells."""
    return (_halving(side) / _halving(side).sum(axis=0)).T


@cache
def _stacked(rule: Callable[[int], Array], side: int, count: int) -> sparse.sparray:
    return sparse.block_diag([sparse.csr_array(rule(side))] * count, "csr")


class _Product(torch.autograd.Function):
    """A sparse matrix times features. PyTorch's own resampling is far slower."""

    @staticmethod
    def forward(context: Any, matrix: sparse.sparray, features: Tensor) -> Tensor:
        context.matrix = matrix
        return torch.from_numpy(matrix @ features.detach().numpy())

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, Tensor]:
        return None, torch.from_numpy(context.matrix.T @ gradient.numpy())


def _resample(
    features: Tensor, rule: Callable[[int], Array], sides: Iterable[tuple[int, int]]
) -> Tensor:
    """Halve or double some axes; each comes with its length on the finer level."""
    for axis, side in sides:
        before, after = features.shape[:axis], features.shape[axis + 1 :]
        matrix = _stacked(rule, side, before.numel())
        rows = _Product.apply(matrix, features.reshape(-1, after.numel()))
        features = rows.view(*before, -1, *after)
    return features
