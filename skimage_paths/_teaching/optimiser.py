"""Muon (Jordan and others 2024) for the filters, and Adam for the rest.

Muon steps along the nearest orthogonal matrix to the momentum. It trains a small model
without batch normalisation, whose statistics would not suit all kinds of image.
"""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor

#: The decay of Muon's momentum, and those of Adam's two.
MOMENTUM, DECAYS = 0.93, (0.9, 0.99)


class Rates(NamedTuple):
    """The greatest step of each method."""

    muon: float
    adam: float
    #: By how much the filters shrink for each unit of Muon's step.
    decay: float = 0


class Optimiser:
    """Updates named tensors. `tie` can hold the changes of each to a subspace."""

    def __init__(
        self,
        tensors: dict[str, Tensor],
        rates: Rates,
        tie: Callable[[str, Tensor], Tensor] = lambda name, change: change,
    ) -> None:
        self.tensors, self.rates, self.tie = tensors, rates, tie
        self.momenta = {
            name: torch.zeros_like(tensor)
            for name, tensor in tensors.items()
            if name.endswith("weight") and not name.startswith("last")
        }
        rest = [v for k, v in tensors.items() if k not in self.momenta]
        self.adam = torch.optim.Adam(rest, betas=DECAYS, fused=True)

    @torch.no_grad()
    def step(self, share: float) -> None:
        """Take `share` of the greatest step, and clear the gradients."""
        for name, tensor in self.tensors.items():
            if tensor.grad is not None:
                tensor.grad = self.tie(name, tensor.grad)
        torch.nn.utils.clip_grad_norm_(self.tensors.values(), 1)
        self.adam.param_groups[0]["lr"] = share * self.rates.adam
        self.adam.step()
        for name, momentum in self.momenta.items():
            weight = self.tensors[name]
            momentum.lerp_(weight.grad, 1 - MOMENTUM)
            ahead = weight.grad.lerp(momentum, MOMENTUM).flatten(0, -2)
            update = self.tie(name, _orthogonal(ahead.T).T.reshape(weight.shape))
            weight -= share * self.rates.muon * (update + self.rates.decay * weight)
        for tensor in self.tensors.values():
            tensor.grad = None


def _orthogonal(matrix: Tensor) -> Tensor:
    """Push all singular values near to 1, by five steps of Newton and Schulz."""
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
