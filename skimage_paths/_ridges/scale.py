"""The ridge detector at one width: two-sided contrast, kept along long paths.

It works on three grids. *Pixels* are the image's. *Samples* are blocks of pixels, at
least five to a width, so that time does not grow with the width. *Cells* are blocks of
samples, about 2.5 to a width; contrast and paths need no more. Ridges are bright here.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from .. import _kernels
from .._core.checks import Array, Shape
from .._core.threads import run_jobs
from .._grid.adjacency import Offset, cone
from .._paths.path_filter import PathOptions, check_path_filter
from .local import Filters, as_volume, gaussian_reach
from .orientations import DIRECTIONS

# All distances are in widths.
#: The side of a sample, at most, and of a cell.
SAMPLE, CELL = 0.2, 0.4
#: The sigma that smooths the image.
SMOOTHING = 0.13
#: For each pair of flanks: its distance, the sigma that smooths it, and its weight.
FLANKS = ((0.7, 0.0, 0.2), (1.2, 0.6, 0.3), (2.4, 1.2, 0.25), (4.8, 2.4, 0.25))
#: The share of the difference between two flanks that counts against a ridge.
LOPSIDED = 0.05
#: The share of the nearest contrast that stays when neighbours spoil the others.
FLOOR = 0.75
CARRY = 0.0
#: The lengths of the paths, as multiples of `length`.
LENGTHS = (0.5, 1, 2)


@dataclass(frozen=True)
class Scale:
    """The grids and the paths for ridges of one width."""

    #: Along each axis: the pixels in a sample, and the samples in a cell.
    sample: Shape
    cell: Shape
    #: The sides of a cell in widths, and `length` likewise.
    pitch: tuple[float, ...]
    length: float
    sheets: bool

    @classmethod
    def plan(
        cls,
        shape: Shape,
        spacing: Iterable[float],
        width: float,
        length: float,
        sheets: bool,
    ) -> "Scale":
        """Choose the grids for an image of `shape`."""
        sizes = np.array(list(spacing))
        with np.errstate(over="ignore"):
            # No ridge is thinner than a pixel, or wider than the image.
            width = min(max(width, sizes.min()), (sizes * shape).max())
            # The slack keeps a change of units from changing the grids.
            pixel = np.clip(sizes / width, 1e-12, 1e12).astype(np.float32).astype(float)
        sample = np.clip(np.floor(SAMPLE / pixel + 1e-3), 1, shape)
        cell = np.floor(CELL / (sample * pixel) + 0.501)
        cell = np.clip(cell, 1, np.ceil(shape / sample))
        return cls(
            tuple(map(int, sample)),
            tuple(map(int, cell)),
            tuple(sample * cell * pixel),
            min(length / float(width), 1e30),
            sheets,
        )

    @property
    def block(self) -> Shape:
        """The pixels in a cell, along each axis."""
        return tuple(s * c for s, c in zip(self.sample, self.cell, strict=True))

    @property
    def sigmas(self) -> list[float]:
        """What is left of `SMOOTHING` after the mean over a sample, in samples."""
        return [
            math.sqrt(max((SMOOTHING * cell / pitch) ** 2 - (1 - sample**-2) / 12, 0))
            for sample, cell, pitch in zip(
                self.sample, self.cell, self.pitch, strict=True
            )
        ]

    def path_cells(self, direction: Offset, multiple: float) -> int:
        """Return the cells of a path in a cone that is `multiple` lengths long."""
        pitches = [p for p, d in zip(self.pitch, direction, strict=True) if d]
        # A path climbs a diagonal as a staircase, which takes more cells.
        cells = multiple * self.length * math.sqrt(len(pitches)) / min(pitches)
        return max(math.floor(cells + 0.501), 1)

    def reach(self) -> Shape:
        """Return how many pixels away, along each axis, a pixel can have an effect."""
        distance, sigma, _ = FLANKS[-1]
        cones = DIRECTIONS[len(self.pitch)]
        reaches = []
        for axis, pitch in enumerate(self.pitch):
            path = max(self.path_cells(direction, max(LENGTHS)) for direction in cones)
            flank = math.ceil(distance / pitch) + gaussian_reach(sigma / pitch)
            samples = (path + flank + 1) * self.cell[axis] + 1
            samples += gaussian_reach(self.sigmas[axis])
            reaches.append(samples * self.sample[axis] + 1)
        return tuple(reaches)

    def samples(self, pixels: Array, filters: Filters) -> Array:
        """Return the smoothed samples of an image whose sides are whole cells."""
        return filters.smooth(filters.shrink(pixels, self.sample), self.sigmas)

    def cells(self, samples: Array, filters: Filters) -> tuple[Array, Array]:
        """Return the contrast that holds along paths, and the level it stands on."""
        centres = filters.shrink(samples, self.cell, highest=True)
        contrasts = self._contrasts(
            centres, filters.shrink(samples, self.cell), filters
        )
        ground = centres - _decode(reduce(np.maximum, contrasts.values()))
        lasting = self._lasting(contrasts, filters.workers)
        lasting[np.isnan(centres)] = np.nan
        return lasting, ground

    def _contrasts(
        self, centres: Array, means: Array, filters: Filters
    ) -> dict[Offset, Array]:
        """Return the keys of the contrast along each axis and each face diagonal."""
        distances, sigmas, weights = np.array(FLANKS).T.copy()
        flanks = np.empty((len(FLANKS), *as_volume(means).shape))
        for flank, sigma in zip(flanks, sigmas, strict=True):
            flank[...] = filters.smooth(means, [sigma / p for p in self.pitch])
        contrasts = {}
        for step in itertools.product((-1, 0, 1), repeat=means.ndim):
            if step > (0,) * means.ndim and np.count_nonzero(step) <= 2:
                stride = math.hypot(*np.multiply(step, self.pitch))
                contrasts[step] = filters.fill(
                    _kernels.load("ridges").contrast,
                    as_volume(centres),
                    flanks,
                    np.array((0, *step)[-3:], np.intp),
                    np.maximum(distances / stride, 1),
                    weights,
                    LOPSIDED,
                    FLOOR,
                    CARRY,
                    out=np.empty(means.shape, np.uint32),
                )
        return contrasts

    def _lasting(self, contrasts: dict[Offset, Array], workers: int) -> Array:
        """Open each cone on the contrast across it, and average over `LENGTHS`."""
        shape = next(iter(contrasts.values())).shape
        base = _narrow(contrasts)

        def opened(direction: Offset, multiple: float) -> Array:
            across = (c for step, c in contrasts.items() if not np.dot(step, direction))
            keys = reduce(np.maximum, across)
            options = PathOptions(self.path_cells(direction, multiple), cone(direction))
            opening = check_path_filter(shape, keys.dtype, False, options, each)
            return opening(keys, None)

        cones = DIRECTIONS[len(shape)]
        each = -(-workers // len(cones))
        total = np.zeros(shape)
        for multiple in LENGTHS:
            responses = run_jobs(lambda d: opened(d, multiple), cones, workers)  # noqa: B023
            best = _sheets(responses) if self.sheets else reduce(np.maximum, responses)
            total += _decode(best, base) / len(LENGTHS)
            if len(shape) == 3 and not self.sheets and multiple == 1:
                total -= _decode(_sheets(responses), base)
        return np.maximum(total, 0, out=total)


def _sheets(responses: list[Array]) -> Array:
    """Return the level at which paths run in two axis cones and three diagonal ones.

    Every plane holds such paths. A line lies in one axis cone and four diagonal ones,
    in two and two, or in three and one, at most.
    """
    a, b, c, d, x, y, z = responses
    low, high = np.minimum, np.maximum
    second_of_axes = high(low(x, y), low(high(x, y), z))
    third_of_diagonals = low(high(low(a, b), low(c, d)), low(high(a, b), high(c, d)))
    return low(second_of_axes, third_of_diagonals)


def _narrow(contrasts: dict[Offset, Array]) -> int:
    """Make the keys 16 bits wide if that loses nothing; return what was taken off."""
    # Zero wraps round, so this is one less than the smallest key but zero.
    base = min(int((keys - np.uint32(1)).min()) for keys in contrasts.values())
    if not 0 < max(int(keys.max()) for keys in contrasts.values()) - base < 2**16:
        return 0
    for step, keys in contrasts.items():
        contrasts[step] = (np.maximum(keys, base) - base).astype(np.uint16)
    return base


def _decode(keys: Array, base: int = 0) -> Array:
    """Return the contrasts that keys stand for."""
    bits = keys.astype(np.uint64)
    bits += np.uint64(base)
    bits *= keys > 0
    bits <<= np.uint64(_kernels.load("ridges").KEY_SHIFT)
    return bits.view(np.float64)
