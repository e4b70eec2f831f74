"""Train the 2-D or the 3-D ridge network, on one core.

    SKIMAGE_PATHS_DATA=folder python training/train.py 2
    python training/train.py 3

The weights replace those in the checkout; install the package again to use them.
"""

import argparse
import ctypes
import platform
import time
from pathlib import Path

import cv2
import torch
from batches import Batch, Batches
from model import UNet
from optimiser import Optimiser
from threadpoolctl import threadpool_limits
from torch import Tensor
from torch.nn import functional

WEIGHTS = Path(__file__).parents[1] / "skimage_paths" / "_segmentation" / "weights"
STEPS = {2: 20_000, 3: 14_000}
#: A second stage adds more kinds of scene, for this share of the steps and rate.
FINISH_SHARE, FINISH_RATE = 0.15, 0.4
#: A miss on a centre line breaks a ridge, so it costs this much more than another.
CENTRE_WEIGHT = {2: 2.5, 3: 3}
#: The weight of each output in the loss: all ridges of a kind, and its wide ones.
OUTPUT_WEIGHTS = {2: [1, 0.15], 3: [1, 0.4, 0.5, 0.2]}
#: The weight of the Dice loss, and the pixels that smooth it where a crop has no ridge.
DICE_WEIGHT, DICE_PIXELS = 0.25, 60
#: The weight of the disagreement between twins, and the pixels that it leaves out at
#: the side where one of them is cut short.
TWIN_WEIGHT, TWIN_RIM = 0.6, 12


def loss(network: UNet, batch: Batch) -> Tensor:
    """Return the cross-entropy and the Dice loss of the crops, and of their twins."""
    inputs, labels, centres, known, costs = (
        torch.from_numpy(array).float() for array in batch[:5]
    )
    logits, ndim = network(inputs, batch.grid), network.ndim
    unsteady = _disagreement(logits[..., 0], batch.shifts)
    logits, labels, centres, known = (
        x.movedim(-1, 1).contiguous().flatten(2)
        for x in (logits, labels, centres, known)
    )
    weights = known.expand_as(labels).clone()
    weights[:, :1] += CENTRE_WEIGHT[ndim] * centres
    costs = costs[:, None, None]
    entropy = functional.binary_cross_entropy_with_logits(
        logits, labels, weights / costs.sqrt(), reduction="none", pos_weight=costs
    )
    found = logits.sigmoid() * weights
    shared, total = (found * labels).sum(2), (found + labels * weights).sum(2)
    dice = (2 * shared + DICE_PIXELS) / (total + DICE_PIXELS)
    each = entropy.mean(2) + DICE_WEIGHT * (1 - dice)
    return each.mean(0) @ torch.tensor(OUTPUT_WEIGHTS[ndim]) + TWIN_WEIGHT * unsteady


def _disagreement(logits: Tensor, shifts: list[tuple[int, ...]]) -> Tensor | float:
    """Return how far the twins of a batch differ, as a Dice loss."""
    losses = []
    for index, shift in enumerate(shifts):
        a = logits[index][tuple(slice(-s - TWIN_RIM) for s in shift)].sigmoid()
        b = logits[index - len(shifts)][
            tuple(slice(s, -TWIN_RIM) for s in shift)
        ].sigmoid()
        losses.append((a - b).square().sum() / ((a * a + b * b).sum() + DICE_PIXELS))
    return sum(losses) / max(len(losses), 1)


def train(network: UNet, batches: Batches, steps: int, rate: float = 1) -> None:
    """Train in place at a share of the full `rate`, and show the progress."""
    optimiser, start, recent = Optimiser(network), time.monotonic(), 0.0
    for step in range(1, steps + 1):
        value = loss(network, next(batches))
        if not value.isfinite():
            raise FloatingPointError(f"The loss of step {step} is {value.item()}.")
        value.backward()
        optimiser.step(rate * min(step / 100, 1, (1.02 - step / steps) / 0.8))
        recent += (value.item() - recent) / min(step, 300)
        if step % 50 == 0 or step == steps:
            left = (time.monotonic() - start) / step * (steps - step) / 60
            line = f"step {step} of {steps}, loss {recent:.4f}, {left:.0f} min left "
            print(line, end="\n" if step == steps else "\r", flush=True)


def _keep_freed_memory() -> None:
    """Stop glibc from returning each large tensor to the system, which is slow."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_max = -1, -4
        ctypes.CDLL(None).mallopt(trim_threshold, 2**30)
        ctypes.CDLL(None).mallopt(mmap_max, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("ndim", type=int, choices=(2, 3))
    parser.add_argument("--steps", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="where to write the weights")
    parser.add_argument("--generated-only", action="store_true")
    options = parser.parse_args()
    ndim = options.ndim
    _keep_freed_memory()
    threadpool_limits(1)
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    batches = Batches(ndim, options.seed, not options.generated_only)
    network = UNet(ndim)
    steps, out = options.steps or STEPS[ndim], options.out or WEIGHTS / f"{ndim}d.npz"
    train(network, batches, steps)
    network.save(out)
    batches = Batches(ndim, options.seed + 1, not options.generated_only, True)
    train(network.load(out), batches, max(round(FINISH_SHARE * steps), 1), FINISH_RATE)
    network.save(out)


if __name__ == "__main__":
    main()
