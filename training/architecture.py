"""The layers of the default models, and their weights before training."""

import itertools
from collections.abc import Iterator

import numpy as np
from ridge_data import Array
from symmetry import Channels, tie

from skimage_paths._segmentation.inputs import CELLS
from skimage_paths._segmentation.weights import HEADS, OUTPUTS

#: In 2-D and in 3-D, the channels of the layers on the way down, level by level.
LEVELS = {
    2: [[16], [32], [48, 48], [64, 64, 64]],
    3: [[16], [32, 32], [48, 48], [64, 64]],
}


def layers(ndim: int) -> Iterator[tuple[str, Channels, Channels, int]]:
    """Yield the name of each layer, its inputs and outputs, and its filter's side."""
    features, skips = Channels.plain(len(CELLS) + 1, ndim), []
    for level, counts in enumerate(LEVELS[ndim]):
        chain = [features, *(Channels.turning(count, ndim) for count in counts)]
        for index, pair in enumerate(itertools.pairwise(chain)):
            yield f"down.{level}.{index}", *pair, 3
        skips.append(features := chain[-1])
    for level, (fine, coarse) in enumerate(itertools.pairwise(skips)):
        yield f"narrow.{level}", coarse, fine, 1
        # A filter of 27 taps on the finest level would double the time of a volume.
        yield f"up.{level}", fine, fine, 1 if (ndim, level) == (3, 0) else 3
    kinds = ndim - 1  # lines, or tubes and sheets
    for scale in range(HEADS):
        yield f"last.{scale}", skips[0], Channels.plain(kinds * OUTPUTS, ndim), 1


def orbits(ndim: int) -> dict[str, Array]:
    """Number the values of each array; those that must be equal get one number."""
    result = {}
    for name, inputs, outputs, side in layers(ndim):
        weights = np.moveaxis(tie(inputs, outputs, side), (1, 0), (-2, -1))
        result[f"{name}.weight"] = weights[None] if ndim == 2 else weights
        result[f"{name}.bias"] = tie(Channels.plain(1, ndim), outputs, 1).ravel()
    return result


def untrained(ndim: int, seed: int) -> dict[str, Array]:
    """Return random weights, which commute with flips and transpositions."""
    rng, arrays = np.random.default_rng(seed), {}
    for name, numbers in orbits(ndim).items():
        values = np.zeros(numbers.shape)
        if name.endswith("weight"):
            values = rng.normal(size=numbers.size)[numbers]
            # Tied weights add up, so He's scaling of the variance would blow up.
            values /= np.linalg.norm(values.reshape(-1, values.shape[-1]), 2)
        arrays[name] = np.ascontiguousarray(values)
    for scale in range(HEADS):  # the scales start alike, and few pixels are ridges
        arrays[f"last.{scale}.weight"] = arrays["last.0.weight"]
        arrays[f"last.{scale}.bias"][::OUTPUTS] = -2
    return arrays
