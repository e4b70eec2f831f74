"""Convolution and resampling with gradients, on tensors (crop, z, y, x, channel).

On a CPU they use the kernels that run a model, which for so few channels are several
times faster than PyTorch's. Other devices use PyTorch's.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .._core.checks import Array
from .._kernels import segmentation as kernels
from .._kernels.memory import aligned_empty
from .._segmentation.layers import GROUP, Convolution, Table, resample_batch


def convolve(features: Tensor, weights: Tensor, bias: Tensor, rectify: bool) -> Tensor:
    """Apply weights of the axes (z, y, x, inputs, outputs), with zeros beyond."""
    if on_kernels(features):
        return _Convolve.apply(features, weights, bias, rectify)
    margins = [side // 2 for side in weights.shape[:3]]
    result = functional.conv3d(
        features.movedim(-1, 1), weights.permute(4, 3, 0, 1, 2), bias, padding=margins
    ).movedim(1, -1)
    return result.relu() if rectify else result


def resample(
    features: Tensor, tables: list[Table], start: Tensor | None = None
) -> Tensor:
    """Apply a table along each of the three axes, and add the result to `start`."""
    if on_kernels(features):
        return _Resample.apply(features, tables, start)
    for axis, table in enumerate(tables, 1):
        index, shares = (
            torch.tensor(a, device=features.device) for a in (table.index, table.shares)
        )
        taken = features.movedim(axis, -1)[..., index]
        features = (taken * shares).sum(-1).movedim(-1, axis)
    return features if start is None else start + features


def on_kernels(features: Tensor) -> bool:
    """Say whether the package's kernels can read a tensor."""
    return features.device.type == "cpu"


class _Convolve(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, features: Tensor, weights: Tensor, bias: Tensor, rectify: bool
    ) -> Tensor:
        given, filters = _array(features), _array(weights)
        result = _convolved(given, filters, _array(bias), rectify)
        context.arrays = given, filters, result if rectify else None
        return torch.from_numpy(result)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        features, weights, result = context.arrays
        del context.arrays
        *_, inputs, outputs = weights.shape
        if result is None:
            given, bias = _array(gradient), gradient.flatten(0, 2).sum(0).sum(0)
        else:
            given, bias = _gated(_array(gradient), result)
        spare = -outputs % GROUP
        whole = given
        if spare:
            whole = _array(functional.pad(torch.from_numpy(given), (0, spare)))
        total = np.zeros((*weights.shape[:4], outputs + spare), np.float32)
        for crop, part in zip(*_volumes(total, features, whole), strict=True):
            kernels.convolution.add_gradient(crop, _corner(total), part, total)
        earlier = None
        if context.needs_input_grad[0]:
            turned = weights[::-1, ::-1, ::-1].swapaxes(3, 4)
            zeros = np.zeros(inputs)
            earlier = torch.from_numpy(_convolved(given, turned, zeros, False))
        return earlier, torch.from_numpy(total[..., :outputs]), bias, None


def _gated(gradient: Array, result: Array) -> tuple[Array, Tensor]:
    """Return the gradient before the rectifier, and that of the bias."""
    out = aligned_empty(result.shape, np.float32)
    sums = np.zeros(result.shape[-1], np.float32)
    given, gates, rows = (a.reshape(-1, len(sums)) for a in (gradient, result, out))
    kernels.convolution.gate(given, gates, rows, sums)
    return out, torch.from_numpy(sums)


def _convolved(features: Array, weights: Array, bias: Array, rectify: bool) -> Array:
    layer = Convolution.of(weights, bias, rectify)
    out = aligned_empty((*features.shape[:4], len(layer.bias)), np.float32)
    for crop, part in zip(*_volumes(weights, features, out), strict=True):
        kernels.convolution.convolve(crop, _corner(weights), *layer, part, (0, 0, 0))
    return np.ascontiguousarray(out[..., : len(bias)])


def _corner(weights: Array) -> tuple[int, ...]:
    return tuple(-(side // 2) for side in weights.shape[:3])


def _volumes(weights: Array, *batches: Array) -> list[Array]:
    """Stack the crops into one volume, if the weights keep planes apart."""
    flat = len(weights) == 1
    return [b.reshape(1, -1, *b.shape[2:]) if flat else b for b in batches]


class _Resample(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, features: Tensor, tables: list[Table], start: Tensor | None
    ) -> Tensor:
        context.tables = tables
        return _resampled(features, tables, start)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        tables = [table.transposed for table in context.tables]
        added = gradient if context.needs_input_grad[2] else None
        return _resampled(gradient, tables, None), None, added


def _resampled(features: Tensor, tables: list[Table], start: Tensor | None) -> Tensor:
    added = None if start is None else _array(start)
    return torch.from_numpy(resample_batch(_array(features), tables, added))


def _array(tensor: Tensor) -> Array:
    # Each of PyTorch's operations, even `detach`, would hand the GIL to another thread.
    return tensor.contiguous().numpy()
