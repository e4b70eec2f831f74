"""Fine-tune all weights of a model on crops. This needs PyTorch."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .._core.checks import Array
from .._core.threads import run_jobs
from .._grid.boxes import Box
from .._kernels.cancellation import raise_if_cancelled
from .._segmentation.grid import PixelGrid
from .crops import Crop, Crops
from .optimiser import Optimiser, Rates
from .unet import TrainableUNet, View

#: The crops of a step, in 2-D and in 3-D.
BATCH = {2: 6, 3: 2}
#: More threads than this would mostly wait for Python.
MOST_THREADS = 3
#: The greatest steps in 2-D and in 3-D, and the number of steps until they are reached.
RATES, WARM_UP = {2: Rates(0.01, 0.003), 3: Rates(0.005, 0.001)}, 15
#: The weight of the Dice loss beside the cross-entropy.
DICE = 0.5
#: In the end the weights go this share of the way back, to guard against overfitting.
RETURN = 0.15


class _Part(NamedTuple):
    """The crops of a batch that one thread works on."""

    views: list[View]
    #: The probability that is wanted, and its weight.
    wanted: Tensor
    weights: Tensor


def check_device(device: Any) -> torch.device:
    """Return a device on which PyTorch can compute."""
    try:
        chosen = torch.device("cpu" if device is None else device)
        torch.zeros(1, device=chosen).cpu()
    except (AssertionError, ImportError, RuntimeError, TypeError) as error:
        reason = str(error).partition("\n")[0]
        raise ValueError(f"PyTorch cannot use `device` {device!r}: {reason}") from error
    return chosen


def descend(
    arrays: dict[str, Array],
    crops: Crops,
    steps: int,
    rng: np.random.Generator,
    device: torch.device,
    workers: int,
    advance: Callable[[int], object],
) -> dict[str, Array]:
    """Return the weights after `steps` steps."""
    count = BATCH[ndim := sum(crops.grids[0].unit)]
    parts = min(workers, MOST_THREADS, count) if device.type == "cpu" else 1

    def draw() -> list[_Part]:
        drawn = [crops.draw(number % 2, rng) for number in range(count)]
        ends = [count * part // parts for part in range(parts + 1)]
        return [_part(drawn[a:b], crops.grids, device) for a, b in pairwise(ends)]

    with _own_state():
        unet = TrainableUNet(arrays, device)
        optimiser = Optimiser(unet.tensors, RATES[ndim])

        def update(found: list[tuple[Tensor, ...]], share: float) -> None:
            for tensor, *gradients in zip(unet.tensors.values(), *found, strict=True):
                tensor.grad = torch.stack(gradients).mean(0)
            optimiser.step(share)

        batch = draw()
        for step in range(steps):
            raise_if_cancelled()
            found = run_jobs(partial(_gradients, unet), batch, parts)
            share = min((step + 1) / WARM_UP, 1.02 - step / steps)
            jobs: list[Callable[[], Any]] = [partial(update, found, share), draw]
            _, batch = run_jobs(lambda job: job(), jobs, parts)
            advance(1)
    return {
        name: (fitted + RETURN * (arrays[name] - fitted)).astype(np.float16)
        for name, fitted in unet.arrays().items()
    }


@contextmanager
def _own_state() -> Iterator[None]:
    """Turn gradients on and PyTorch's threads off, whatever the caller has set."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with (
            torch.inference_mode(False),
            torch.enable_grad(),
            torch.autocast("cpu", enabled=False),
        ):
            yield
    finally:
        torch.set_num_threads(threads)


def _part(crops: list[Crop], grids: list[PixelGrid], device: torch.device) -> _Part:
    def tensor(arrays: Any) -> Tensor:
        return torch.from_numpy(np.stack(arrays)).to(device)

    views = [
        View(
            tensor(each).movedim(1, -1).contiguous(),
            PixelGrid(Box.of(grid.box.shape), grid.spacing),
            grid.box.start,
        )
        for grid, *each in zip(grids, *(crop.inputs for crop in crops), strict=True)
    ]
    return _Part(views, *tensor([crop.targets for crop in crops]).unbind(1))


def _gradients(unet: TrainableUNet, part: _Part) -> tuple[Tensor, ...]:
    """Return the gradient of the loss for each of the model's tensors."""
    views, wanted, weights = part
    presence, outline = unet(views)[0][:, :, 0]
    # Both logarithms stay exact where the probability is near 0 or near 1.
    present = functional.logsigmoid(presence)
    yes = present + functional.logsigmoid(outline)
    no = torch.logaddexp(present - presence, yes - outline)
    entropy = -(weights * no.lerp(yes, wanted)).sum()
    found = yes.clamp(min=-30).exp()
    dice = (2 * (found * wanted * weights).sum() + 1) / (
        ((found + wanted) * weights).sum() + 1
    )
    loss = entropy / (weights.sum() + 1) + DICE * (1 - dice)
    return torch.autograd.grad(loss, [*unet.tensors.values()], materialize_grads=True)
