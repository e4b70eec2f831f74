"""The ridge detector at one width: two-sided contrast, kept along long paths.

It works on three grids. *Pixels* are the image's. *Samples* are blocks of pixels, at
least five to a width, so that time does not grow with the width. *Cells* are blocks of
samples, about 2.5 to a width; contrast and paths need no more. Ridges are bright here.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial, reduce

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
#: The sigmas that smooth the image, and in 2-D all flanks but the nearest.
SMOOTHING, FLANK_SMOOTHING = 0.15, 0.5
#: The distance of each pair of flanks, and the weight of its contrast.
DISTANCES, WEIGHTS = (0.75, 1.3, 2.4, 4.8, 9.5), (0.22, 0.22, 0.24, 0.22, 0.1)
#: A contrast is at most this many times the height above the higher flank.
CAP = 2
#: The share of the nearest contrast that stays when neighbours spoil the others.
FLOOR = 0.85
#: The lengths of the paths, as multiples of `length`.
LENGTHS = (0.5, 1, 2)
#: The weights of the contrast that is the most to be taken from tubes as a sheet. Only
#: near flanks count, since thick vessels hold as many paths as a sheet does.
THIN_WEIGHTS = (0.7, 0.7)
#: On a noisy or oblique sheet, the best cone exceeds the sheet's level by this factor.
SHEET_MARGIN = 1.3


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
    #: The one of `LENGTHS` at which sheets are told from tubes.
    sheet_length: float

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
        length = min(length / float(width), 1e30)
        # A sheet's paths should far exceed the width, yet fit in two directions.
        room = np.sort(pixel * shape)[-2]
        fitting = [m for m in LENGTHS if m * length <= room] or LENGTHS[:1]
        return cls(
            tuple(map(int, sample)),
            tuple(map(int, cell)),
            tuple(sample * cell * pixel),
            length,
            sheets,
            min(max(fitting), 1 if length >= 4 else 2),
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
        # A path climbs a diagonal tube as a staircase, which takes more cells. In a
        # sheet it may have to run along the edge of its cone.
        stairs = 1 if self.sheets else math.sqrt(len(pitches))
        cells = multiple * self.length * stairs / min(pitches)
        return max(math.floor(cells + 0.501), 1)

    def reach(self) -> Shape:
        """Return how many pixels away, along each axis, a pixel can have an effect."""
        cones = DIRECTIONS[len(self.pitch)]
        reaches = []
        for axis, pitch in enumerate(self.pitch):
            path = max(self.path_cells(direction, max(LENGTHS)) for direction in cones)
            flank = max(math.ceil(DISTANCES[-1] / pitch), 2)
            flank += gaussian_reach(FLANK_SMOOTHING / pitch)
            samples = (path + flank + 1) * self.cell[axis] + 1
            samples += gaussian_reach(self.sigmas[axis])
            reaches.append(samples * self.sample[axis] + 1)
        return tuple(reaches)

    def samples(self, pixels: Array, filters: Filters) -> Array:
        """Return the smoothed samples of an image whose sides are whole cells."""
        return filters.smooth(filters.shrink(pixels, self.sample), self.sigmas)

    def cells(self, samples: Array, filters: Filters) -> tuple[Array, Array]:
        """Return the contrast that holds along paths, and the level it stands on."""
        centres = near = far = filters.shrink(samples, self.cell, highest=True)
        if samples.ndim == 2:
            # Means are quieter, but beside an edge they are low on both sides along it.
            # Only in 2-D does no path across those flanks follow the edge.
            near = filters.shrink(samples, self.cell)
            far = filters.smooth(near, [FLANK_SMOOTHING / p for p in self.pitch])
        contrasts = self._contrasts(centres, near, far, WEIGHTS, filters)
        strongest = reduce(np.maximum, contrasts.values())
        ground = centres - _decode(strongest)
        # Each cone gets the contrast across it. In 3-D, sheets must look alike to all.
        inputs = {
            (y, x, *z): strongest if z else contrasts[max((x, -y), (-x, y))]
            for y, x, *z in DIRECTIONS[samples.ndim]
        }
        del contrasts
        lasting, sheet = self._lasting(inputs, filters.workers)
        if sheet is not None:
            thin = self._contrasts(centres, near, far, THIN_WEIGHTS, filters).values()
            most = _decode(reduce(np.maximum, thin))
            sheet = np.minimum(SHEET_MARGIN * sheet, most)
            lasting = np.maximum(lasting - sheet, 0)
        lasting[np.isnan(centres)] = np.nan
        return lasting, ground

    def _contrasts(
        self,
        centres: Array,
        near: Array,
        far: Array,
        weights: tuple[float, ...],
        filters: Filters,
    ) -> dict[Offset, Array]:
        """Return the keys of the contrast along each axis and each face diagonal."""
        # The cell beside a ridge's centre may hold a part of the ridge.
        distances = np.maximum(DISTANCES[: len(weights)], 2 * min(self.pitch))
        contrasts = {}
        for step in itertools.product((-1, 0, 1), repeat=centres.ndim):
            if step > (0,) * centres.ndim and np.count_nonzero(step) <= 2:
                stride = math.hypot(*np.multiply(step, self.pitch))
                contrasts[step] = filters.fill(
                    _kernels.load("ridges").contrast,
                    as_volume(centres),
                    as_volume(near),
                    as_volume(far),
                    np.array((0, *step)[-3:], np.intp),
                    np.maximum(distances / stride, 1),
                    np.array(weights),
                    CAP,
                    FLOOR,
                    out=np.empty(centres.shape, np.uint32),
                )
        return contrasts

    def _lasting(
        self, inputs: dict[Offset, Array], workers: int
    ) -> tuple[Array, Array | None]:
        """Open the keys of each cone, and average the best cones over `LENGTHS`.

        For tubes, also return how much of that a sheet explains.
        """
        base = _narrow(inputs)
        shape = next(iter(inputs.values())).shape

        def opened(multiple: float, direction: Offset) -> Array:
            keys = inputs[direction]
            options = PathOptions(self.path_cells(direction, multiple), cone(direction))
            each = -(-workers // len(inputs))
            return check_path_filter(shape, keys.dtype, False, options, each)(
                keys, None
            )

        total, sheet = np.zeros(shape), None
        for multiple in LENGTHS:
            responses = run_jobs(partial(opened, multiple), inputs, workers)
            best = _sheets(responses) if self.sheets else reduce(np.maximum, responses)
            total += _decode(best, base) / len(LENGTHS)
            if len(shape) == 3 and not self.sheets and multiple == self.sheet_length:
                sheet = _decode(_sheets(responses), base)
        return total, sheet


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
