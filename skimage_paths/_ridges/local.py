"""Smooth, shrink and enlarge float64 images in which NaN means unknown."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.checks import Array, Shape
from .._core.threads import run_jobs
from .._kernels import ridges as kernels

#: Gaussians end this many sigmas from their centre.
TRUNCATE = 2
#: Fewer pixels than this do not repay a thread.
SMALLEST_JOB = 1 << 16


def gaussian_reach(sigma: float) -> int:
    """Return how many pixels to either side `Filters.smooth` reads."""
    return max(round(TRUNCATE * sigma), 1) if sigma > 0 else 0


def as_volume(image: Array) -> Array:
    """Return a 3-D view of a 2-D or 3-D image."""
    return image if image.ndim == 3 else image[None]


@dataclass(frozen=True)
class Filters:
    """The local filters, on `workers` threads. Each leaves its input as it is."""

    workers: int

    def fill(self, kernel: Callable[..., None], *args: Any, out: Array) -> Array:
        """Run ``kernel(*args, out, begin, end)`` over all rows of `out`."""
        rows = math.prod(out.shape[:-1])
        jobs = max(min(self.workers, out.size // SMALLEST_JOB), 1)

        def run(job: int) -> None:
            kernel(*args, as_volume(out), rows * job // jobs, rows * (job + 1) // jobs)

        run_jobs(run, range(jobs), self.workers)
        return out

    def clip_spikes(self, image: Array) -> Array:
        """Flatten single pixels that stand out; a line one pixel wide stays."""
        kernel = kernels.filters.clip_spikes
        return self.fill(kernel, as_volume(image), out=np.empty_like(image))

    def smooth(self, image: Array, sigmas: Sequence[float]) -> Array:
        """Smooth with a Gaussian. Beside unknown pixels it narrows on both sides."""
        kernel = kernels.filters.smooth
        for axis, sigma in enumerate(sigmas, 3 - image.ndim):
            # A lone sample stays as it is, and its sigma can be of any size.
            if as_volume(image).shape[axis] > 1 and (reach := gaussian_reach(sigma)):
                weights = np.exp(-0.5 * (np.arange(1, reach + 1) / sigma) ** 2)
                weights /= 1 + 2 * weights.sum()
                out = np.empty_like(image)
                image = self.fill(kernel, as_volume(image), axis, weights, out=out)
        return image

    def mean(self, image: Array, reaches: Sequence[int]) -> Array:
        """Return the mean of the known pixels in a box, around each known pixel."""
        kernel = kernels.filters.box
        sums = [image, 0 * image + 1]
        for axis, reach in enumerate(reaches, 3 - image.ndim):
            sums = [
                self.fill(kernel, as_volume(each), axis, reach, out=np.empty_like(each))
                for each in sums
            ]
        return np.divide(sums[0], sums[1], out=image.copy(), where=~np.isnan(image))

    def shrink(self, image: Array, factors: Shape, highest: bool = False) -> Array:
        """Return the mean or the `highest` of each block; blocks tile the image."""
        kernel = kernels.filters.shrink
        for axis, factor in enumerate(factors):
            if factor > 1:
                out = _resized(image, axis, image.shape[axis] // factor)
                axis += 3 - image.ndim
                image = self.fill(kernel, as_volume(image), axis, highest, out=out)
        return image

    def enlarge(self, image: Array, factors: Shape) -> Array:
        """Undo `shrink`, by linear interpolation."""
        kernel = kernels.filters.enlarge
        # The last axis does not vectorise, so it goes while the image is small.
        for axis, factor in reversed(list(enumerate(factors))):
            if factor > 1:
                out = _resized(image, axis, image.shape[axis] * factor)
                axis += 3 - image.ndim
                image = self.fill(kernel, as_volume(image), axis, out=out)
        return image


def _resized(image: Array, axis: int, side: int) -> Array:
    return np.empty((*image.shape[:axis], side, *image.shape[axis + 1 :]))
