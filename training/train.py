"""Train the default model for 2-D or for 3-D, on one core.

    SKIMAGE_PATHS_DATA=folder python training/train.py 2
    python training/train.py 3

The weights replace those in the checkout; install the package again to use them.
"""

import argparse
import ctypes
import platform
import time
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

import architecture
import cv2
import numpy as np
import torch
from batches import Batch, Batches
from ridge_data import Array
from targets import Target
from threadpoolctl import threadpool_limits
from torch import Tensor
from torch.nn import functional

from skimage_paths._segmentation.weights import HEADS, OUTPUTS
from skimage_paths._teaching.optimiser import Optimiser, Rates
from skimage_paths._teaching.unet import TrainableUNet, probability

MODELS = Path(__file__).parents[1] / "skimage_paths" / "_segmentation" / "models"
STEPS = {2: 22_000, 3: 24_000}
RATES = Rates(muon=0.012, adam=0.004, decay=0.02)
#: The steps between two snapshots, and how many of the last are averaged. Even at the
#: end, the answer to a rare kind of scene swings with the scenes that came last.
SNAPSHOT_EVERY, AVERAGED = 1000, 3
#: A miss on a centre line breaks a ridge, so it costs this much more than another: in
#: the loss of the presence, and in that of the outline.
CENTRE_WEIGHTS = 5, 3
#: A mark in a valley joins two ridges, and one along the rim of a mask makes one.
TRAP_WEIGHT = 1.8
#: The presence tells a ridge from the ground, and the outline tells it from its flank.
#: Far from any ridge the outline counts this much, and so does the presence on a flank.
ELSEWHERE = 0.03
#: The weight in the loss of lines or tubes, of sheets, and of the wide ones of both;
#: and that of an enlarged scale.
KIND_WEIGHTS, ENLARGED_WEIGHT = [1, 0.5, 0.5, 0.2], 0.4
#: The weight of the Dice loss, and the pixels that smooth it where a crop has no ridge.
DICE_WEIGHT, DICE_PIXELS = 0.25, 60
#: The weight of the disagreement between twins, and the pixels that it leaves out at
#: the side where one of them is cut short.
TWIN_WEIGHT, TWIN_RIM = 0.6, 12
#: A crop of a volume is too small to learn a blend from. So in 3-D each vote weighs
#: this many times its logit: the highest all but wins.
SHARPNESS = 3
#: The outline of a coarse scale is blurred, so this is taken off its logit.
COARSE_DOUBT = 0.7


def loss(model: TrainableUNet, batch: Batch) -> Tensor:
    """Return the loss of the crops at their own scale and the finest, and of twins."""
    total = torch.zeros(())
    if all(batch.views[0].grid.unit):  # all ridges, and then the wide ones
        features = model.features(batch.views[0])
        logits = [torch.cat([model.votes(features, at)[0] for at in (0, 1)], 2)]
    else:
        logits = model(batch.views)
    for scale, target in batch.targets.items():
        presence, outline = logits[scale]
        found = probability(presence, outline)
        weight = 1 if scale == max(batch.targets) else ENLARGED_WEIGHT
        total = total + weight * _error(presence, outline, found, target)
        if batch.shifts:
            total = total + TWIN_WEIGHT * _disagreement(found[:, 0, 0], batch.shifts)
    return total


def _error(presence: Tensor, outline: Tensor, found: Tensor, target: Target) -> Tensor:
    """Return the cross-entropies of both logits, and the Dice loss of `found`."""
    truth, flanks, centres, traps, known, costs = target
    near = ELSEWHERE + (1 - ELSEWHERE) * flanks
    entropy = 0
    for logits, centre, others, cost in zip(
        (presence, outline),
        CENTRE_WEIGHTS,
        (1 + ELSEWHERE - near, near),
        costs,
        strict=True,
    ):
        misses = (truth + centre * centres) * cost.sqrt()
        marks = (1 - truth) * (others + TRAP_WEIGHT * traps) * (known / cost.sqrt())
        entropy += (misses + marks) * functional.softplus(logits) - misses * logits
    weights, pixels = known + CENTRE_WEIGHTS[1] * centres, (2, 3, 4)
    shared = (found * (truth * weights)).sum(pixels)
    total = (found * weights).sum(pixels) + (truth * weights).sum(pixels)
    dice = (2 * shared + DICE_PIXELS) / (total + DICE_PIXELS)
    each = (entropy.mean(pixels) + DICE_WEIGHT * (1 - dice)).mean(0)
    return each @ torch.tensor(KIND_WEIGHTS[: len(each)]).float()


def _disagreement(found: Tensor, shifts: list[tuple[int, ...]]) -> Tensor:
    """Return how far the twins of a batch differ, as a Dice loss."""
    losses = []
    for index, shift in enumerate(shifts):
        a = found[index][tuple(slice(-s - TWIN_RIM) for s in shift)]
        b = found[index - len(shifts)][tuple(slice(s, -TWIN_RIM) for s in shift)]
        losses.append((a - b).square().sum() / ((a * a + b * b).sum() + DICE_PIXELS))
    return torch.stack(losses).mean()


def train(model: TrainableUNet, batches: Batches, steps: int, out: Path) -> None:
    """Train in place, show the progress, and write the weights now and then."""
    optimiser = Optimiser(model.tensors, RATES, _symmetric(batches.ndim))
    start, recent = time.monotonic(), 0.0
    snapshots: deque[dict[str, Array]] = deque(maxlen=AVERAGED)
    for step in range(1, steps + 1):
        value = loss(model, batches.draw(step / steps))
        if not value.isfinite():
            raise FloatingPointError(f"The loss of step {step} is {value.item()}.")
        value.backward()
        optimiser.step(min(step / 100, 1, (1.01 - step / steps) / 0.8))
        recent += (value.item() - recent) / min(step, 300)
        if step % 50 == 0 or step == steps:
            left = (time.monotonic() - start) / step * (steps - step) / 60
            line = f"step {step} of {steps}, loss {recent:.4f}, {left:.0f} min left "
            print(line, end="\n" if step == steps else "\r", flush=True)
        if (steps - step) % SNAPSHOT_EVERY == 0:
            snapshots.append({k: v.astype("f2") for k, v in model.arrays().items()})
            _save_mean(snapshots, batches.ndim, out)


def _save_mean(snapshots: Sequence[dict[str, Array]], ndim: int, out: Path) -> None:
    means = {
        name: np.mean([each[name] for each in snapshots], 0, "f4").astype("f2")
        for name in snapshots[0]
    }
    if ndim == 3:
        _vote_by_logits(means)
    np.savez_compressed(out, allow_pickle=False, **means)


def _symmetric(ndim: int) -> Callable[[str, Tensor], Tensor]:
    """Return what gives each value of a named tensor the mean of its orbit."""
    numbers = architecture.orbits(ndim)
    orbits = {name: torch.from_numpy(each.flatten()) for name, each in numbers.items()}
    sizes = {name: torch.bincount(each) for name, each in orbits.items()}

    def tie(name: str, values: Tensor) -> Tensor:
        means = torch.bincount(orbits[name], values.flatten()) / sizes[name]
        return means.index_select(0, orbits[name]).view(values.shape)

    return tie


def _vote_by_logits(arrays: dict[str, Array]) -> None:
    """Complete the last layers in 3-D, of which only some logits were trained."""
    for part in "weight", "bias":
        fine, coarse = (arrays[f"last.{scale}.{part}"] for scale in (0, 1))
        if part == "bias":
            coarse[1::OUTPUTS] -= COARSE_DOUBT
        for votes in fine, coarse:
            pairs = votes.reshape(-1, 2, 2)
            pairs[:, 1] = SHARPNESS * pairs[:, 0]
        arrays |= {f"last.{scale}.{part}": coarse for scale in range(2, HEADS)}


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
    train(
        TrainableUNet(architecture.untrained(ndim, options.seed)),
        Batches(ndim, options.seed, not options.generated_only),
        options.steps or STEPS[ndim],
        options.out or MODELS / f"{ndim}d.npz",
    )


if __name__ == "__main__":
    main()
