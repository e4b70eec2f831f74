"""Muon (Jordan and others 2024) for the filters, and Adam for the rest.

Muon steps along the nearest orthogonal matrix to the momentum. It trains a small model
without batch normalisation, whose statistics would not suit all kinds of image.
"""

import torch
from ridge_data import Array
from torch import Tensor

from skimage_paths._teaching.unet import TrainableUNet

#: The largest steps of the two methods, and the weight decay for each unit of Muon's.
MUON_RATE, ADAM_RATE, DECAY = 0.012, 0.004, 0.02
MOMENTUM = 0.93


class Optimiser:
    """Updates a model, and keeps the weights of each of its `orbits` equal."""

    def __init__(self, model: TrainableUNet, orbits: dict[str, Array]) -> None:
        self.tensors = model.tensors
        self.orbits = {k: torch.from_numpy(v.flatten()) for k, v in orbits.items()}
        self.sizes = {k: torch.bincount(v) for k, v in self.orbits.items()}
        self.momenta = {
            name: torch.zeros_like(tensor)
            for name, tensor in self.tensors.items()
            if name.endswith("weight") and not name.startswith("last")
        }
        rest = [v for k, v in self.tensors.items() if k not in self.momenta]
        self.adam = torch.optim.Adam(rest, betas=(0.9, 0.99), fused=True)

    @torch.no_grad()
    def step(self, share: float) -> None:
        """Take `share` of the largest step, and clear the gradients."""
        for name, tensor in self.tensors.items():
            if tensor.grad is not None:
                tensor.grad = self._tied(name, tensor.grad)
        torch.nn.utils.clip_grad_norm_(self.tensors.values(), 1)
        self.adam.param_groups[0]["lr"] = share * ADAM_RATE
        self.adam.step()
        for name, momentum in self.momenta.items():
            weight = self.tensors[name]
            momentum.lerp_(weight.grad, 1 - MOMENTUM)
            ahead = weight.grad.lerp(momentum, MOMENTUM).flatten(0, -2)
            update = _orthogonal(ahead.T).T.reshape(weight.shape)
            weight -= share * MUON_RATE * (self._tied(name, update) + DECAY * weight)
        for tensor in self.tensors.values():
            tensor.grad = None

    def _tied(self, name: str, values: Tensor) -> Tensor:
        """Give each value the mean of its orbit."""
        means = torch.bincount(self.orbits[name], values.flatten()) / self.sizes[name]
        return means.index_select(0, self.orbits[name]).view(values.shape)


def _orthogonal(matrix: Tensor) -> Tensor:
    """Push all singular values near to 1, by five steps of Newton and Schulz."""
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
