"""Muon (Jordan and others 2024) for the filters, and Adam for the rest.

Muon steps along the nearest orthogonal matrix to the momentum. It trains a small
network without batch normalisation, whose statistics would not suit all kinds of image.
"""

import torch
from model import Layer, UNet
from torch import Tensor

#: The largest steps of the two methods, and the weight decay for each unit of Muon's.
MUON_RATE, ADAM_RATE, DECAY = 0.012, 0.004, 0.02
MOMENTUM = 0.93


class Optimiser:
    """Updates a network and keeps its weights tied."""

    def __init__(self, network: UNet) -> None:
        self.network = network
        self.layers = [m for m in network.modules() if isinstance(m, Layer)]
        self.momenta = {
            layer.weight: torch.zeros_like(layer.weight)
            for layer in self.layers
            if layer is not network.last
        }
        rest = [p for p in network.parameters() if p not in self.momenta]
        self.adam = torch.optim.Adam(rest, betas=(0.9, 0.99))

    @torch.no_grad()
    def step(self, share: float) -> None:
        """Take `share` of the largest step, and clear the gradients."""
        for layer in self.layers:
            for value in layer.parameters():
                value.grad = layer.tied(value.grad)
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1)
        self.adam.param_groups[0]["lr"] = share * ADAM_RATE
        self.adam.step()
        for layer in self.layers:
            if (momentum := self.momenta.get(weight := layer.weight)) is not None:
                momentum.lerp_(weight.grad, 1 - MOMENTUM)
                update = _orthogonal(weight.grad.lerp(momentum, MOMENTUM).flatten(1))
                change = layer.tied(update.view(weight.shape)) + DECAY * weight
                weight -= share * MUON_RATE * change
        self.network.zero_grad()


def _orthogonal(matrix: Tensor) -> Tensor:
    """Push all singular values near to 1, by five steps of Newton and Schulz."""
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix
