"""The grids and the distances of the ridge detector at one width.

*Pixels* are the image's. *Samples* are blocks of pixels, at least four to a width, so
that time does not grow with the width. *Cells* are blocks of samples, about 2.5 to a
width; paths need no more.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._core.checks import Array, Shape
from .._grid.adjacency import Offset
from .local import TRUNCATE, Filters, gaussian_reach
from .orientations import DIRECTIONS

# All distances are in widths. They were tuned by `benchmarks/ridges.py maps`, as were
# the shares in `detector.py`.
#: The side of a sample, at most, in 2-D and in 3-D; and that of a cell.
SAMPLE, CELL = {2: 0.25, 3: 0.2}, 0.4
#: The sigmas that smooth the image, and in 2-D all flanks but the nearest.
SMOOTHING, FLANK_SMOOTHING = 0.165, 0.4
#: The sigma, in pixels, of the blur that an image is taken to have already.
BLUR = 0.7
#: The distance of each pair of flanks, and the weight of its contrast. Tubes fill
#: little of a volume, so their far flanks are nearly always background.
FLANKS = {0.7: 0.35, 1.15: 0.15, 1.9: 0.3, 3.5: 0.2}
TUBE_FLANKS = {0.8: 0.3, 3: 0.1, 10: 0.6}
#: How far to either side the texture of a 2-D image is averaged.
TEXTURE_REACH = 10
#: The lengths of the paths, as multiples of `length`.
LENGTHS = (0.5, 1, 2)
#: Added before rounding down, so that a change of units cannot move a tie.
SLACK = 1e-3
HALF = 0.5 + SLACK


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
        sample = np.clip(np.floor(SAMPLE[len(shape)] / pixel + SLACK), 1, shape)
        cell = np.floor(CELL / (sample * pixel) + HALF)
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
        """What `BLUR` and the mean over a sample leave of `SMOOTHING`, in samples."""
        sample = np.array(self.sample, float)
        done = (BLUR / sample) ** 2 + (1 - sample**-2) / 12
        wanted = (SMOOTHING / self.sample_pitch) ** 2
        return list(np.sqrt(np.maximum(wanted - done, 0)))

    @property
    def sample_pitch(self) -> Array:
        """The sides of a sample in widths."""
        return np.divide(self.pitch, self.cell)

    @property
    def flanks(self) -> dict[float, float]:
        """`TUBE_FLANKS` for tubes, and else `FLANKS`."""
        return TUBE_FLANKS if len(self.pitch) == 3 and not self.sheets else FLANKS

    @property
    def texture_reach(self) -> list[int]:
        """`TEXTURE_REACH` in cells."""
        return [math.floor(TEXTURE_REACH / pitch + HALF) for pitch in self.pitch]

    def path_cells(self, direction: Offset, multiple: float) -> int:
        """Return the cells of a path in a cone that is `multiple` lengths long."""
        pitches = [p for p, d in zip(self.pitch, direction, strict=True) if d]
        # A path climbs a diagonal tube as a staircase, which takes more cells. In a
        # sheet it may have to run along the edge of its cone.
        stairs = 1 if self.sheets else math.sqrt(len(pitches))
        cells = multiple * self.length * stairs / min(pitches)
        return max(math.floor(cells + HALF), 1)

    def reach(self) -> Shape:
        """Return how many pixels away, along each axis, a pixel can have an effect."""
        ndim = len(self.pitch)
        reaches = []
        for axis, pitch in enumerate(self.pitch):
            cells = max(
                self.path_cells(cone, max(LENGTHS)) for cone in DIRECTIONS[ndim]
            )
            cells += max(math.ceil(max(self.flanks) / pitch), 2)
            if ndim == 2:
                cells += (
                    math.ceil(TRUNCATE * FLANK_SMOOTHING / pitch)
                    + self.texture_reach[axis]
                )
            samples = (cells + 1) * self.cell[axis] + 1
            samples += gaussian_reach(self.sigmas[axis])
            reaches.append(samples * self.sample[axis] + 1)
        return tuple(reaches)

    def samples(self, pixels: Array, filters: Filters) -> Array:
        """Return the smoothed samples of an image whose sides are whole cells."""
        return filters.smooth(filters.shrink(pixels, self.sample), self.sigmas)
