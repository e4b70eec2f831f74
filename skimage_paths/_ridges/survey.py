"""The ridges of an image at one width, and the thresholds that its noise calls for.

Noise has no polarity, so the ridges of the negative show what noise alone can do.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import ndimage

from .._core.checks import Array
from .detector import detect
from .local import Filters
from .scale import Scale

#: A ridge is sure if it exceeds the strongest of the negative by this many times the
#: length of their tail, in 2-D and in 3-D, where noise has more paths to choose from.
SURE = {2: 0.9, 3: 1.3}
#: On noise, the logarithm of these quantiles over the negative's stays below this much
#: over the fourth root of the number of cells, plus the second over that number.
CHANCE, FEW_CELLS = {0.98: 2.8, 0.99: 2.8, 0.999: 3.4}, 40
#: Noise has no ridge of this many times the 90th percentile. The negative may have.
TAIL = 3
#: The thresholds sink with this power of the strongest ridge over the sure level.
SINKING = 6
#: Bounds on the sure level, in spreads. A small negative may have no ridge by chance,
#: and any negative may have real ones.
SURE_SPREADS = {2: (1.5, 2.6), 3: (1.7, 5.0)}
#: A ridge is likely at these multiples of the background's contrast (the 65th
#: percentile) and of the strongest ridges'.
LIKELY_GROUNDS, LIKELY_TOPS = 1.35, 0.06
#: Grain deepens a ridge by this multiple of the background's contrast.
GRAIN = 1.5
#: A seed is this much stronger than what grows from it.
SEED = 1.35
#: Among stains and grain it also needs this multiple of the background's contrast, up
#: to this many spreads.
SEED_GROUNDS, SEED_SPREADS = 3, 2.3
#: The sigma, in widths, of the mean from which the spread is measured.
SURROUNDINGS = 2.4
#: The share of its contrast that lasts in a ridge of even depth, at least.
ELONGATED = 0.75
#: About the most cells from which quantiles are taken.
MOST_CELLS = 100_000


class Quantiles:
    """The quantiles of the known values of an array, or 0 if there are none."""

    def __init__(self, values: Array) -> None:
        known = values[~np.isnan(values)]
        self.ordered = np.sort(known[:: known.size // MOST_CELLS + 1])

    def __getitem__(self, share: float) -> float:
        count = self.ordered.size
        return float(self.ordered[int(share * count)]) if count else 0.0


@dataclass(frozen=True)
class Survey:
    """What the detector finds at one scale, in an image and in its negative."""

    scale: Scale
    samples: Array
    #: For each cell: the contrast that holds along paths, and the level it stands on.
    lasting: Array
    ground: Array
    #: The quantiles of that contrast.
    own: Quantiles
    #: Those in the negative, found on demand. Clear ridges in 2-D are judged without.
    negative: Callable[[], Quantiles]
    #: A robust standard deviation of the cells about their surroundings.
    spread: float
    filters: Filters

    @classmethod
    def of(cls, scale: Scale, pixels: Array, filters: Filters) -> "Survey":
        """Survey an image with bright ridges."""
        widths = [(0, -n % b) for n, b in zip(pixels.shape, scale.block, strict=True)]
        if np.any(widths):
            pixels = np.pad(pixels, widths, constant_values=np.nan)
        samples = scale.samples(pixels, filters)
        lasting, ground, _ = detect(scale, samples, filters)
        means = filters.shrink(samples, scale.cell)
        detail = means - filters.smooth(means, [SURROUNDINGS / p for p in scale.pitch])
        spread = Quantiles(abs(detail[detail != 0]))[0.68]
        own, lasting = Quantiles(lasting), np.fmax(lasting, 0)
        negative = cache(lambda: Quantiles(detect(scale, -samples, filters).lasting))
        return cls(scale, samples, lasting, ground, own, negative, spread, filters)

    @property
    def excess(self) -> float:
        """By how much the strong ridges exceed the background."""
        flat = self.lasting.ndim == 2
        return self.own[0.98] - (1.5 * self.spread if flat else self.negative()[0.99])

    @property
    def skew(self) -> float:
        """What noise with a polarity, such as counts of a few photons, adds to all."""
        return 1.5 * max(self.own[0.5] - self.negative()[0.5], 0)

    @property
    def noise(self) -> float:
        """About the strongest ridge that noise makes."""
        tail = self.negative()[0.999] - self.negative()[0.9]
        return self.negative()[0.999] + self.skew + SURE[self.lasting.ndim] * tail

    @property
    def evident(self) -> bool:
        """Whether chance cannot explain the strongest ridges."""
        cells = max(self.own.ordered.size, 1)

        def margin(share: float) -> float:
            return math.exp(CHANCE[share] / cells**0.25 + FEW_CELLS / cells)

        strongest = self.lasting.max()
        if strongest > TAIL * self.own[0.9] or strongest > margin(0.99) * self.noise:
            return True
        return any(
            self.own[share] > margin(share) * (self.negative()[share] + self.skew)
            for share in CHANCE
        )

    @property
    def above_grain(self) -> Array:
        """The lasting contrast, less what the grain of the background lends it."""
        return np.maximum(self.lasting - GRAIN * self.own[0.65], 0)

    def thresholds(self, sensitivity: float, strict: bool) -> tuple[float, float]:
        """Return the contrast that a ridge needs all along, and somewhere.

        Both start at what noise cannot reach. The further the strongest ridge exceeds
        that, the lower they sink, since faint ridges are likely beside strong ones.
        With `strict`, only the first does.
        """
        least, most = (count * self.spread for count in SURE_SPREADS[self.lasting.ndim])
        highest = float(self.lasting.max())
        strongest = sensitivity * highest
        top = self.own[0.995] or highest
        likely = LIKELY_GROUNDS * self.own[0.65] + LIKELY_TOPS * top

        def sunk(level: float) -> float:
            return level * (level / strongest) ** SINKING / SEED

        if strongest <= least:
            return np.inf, np.inf
        if not strict and strongest > most and sunk(most) <= likely:
            sure = most  # no level of noise would change the thresholds
        elif (sure := min(max(self.noise, least), most)) >= strongest:
            return np.inf, np.inf
        low = max(likely, sunk(sure))
        stains = min(SEED_GROUNDS * self.own[0.65], SEED_SPREADS * self.spread)
        high = max(SEED * low, sure if strict else max(least, stains))
        return low / sensitivity, high / sensitivity

    def elongated(self) -> Array:
        """Return the cells where the highest contrast nearby lasts: not a blob's."""
        crests = self.filters.shrink(self.samples, self.scale.cell, highest=True)
        crests = crests - self.ground
        return self.lasting > ELONGATED * ndimage.maximum_filter(np.fmax(crests, 0), 7)

    def regrid(self, contrast: Array, scale: Scale) -> Array:
        """Return the highest `contrast` of a finer `scale` near each cell."""
        for axis, side in enumerate(self.lasting.shape):
            ratio = self.scale.block[axis] / scale.block[axis]
            index = ((np.arange(side) + 0.5) * ratio).astype(np.intp)
            near = [contrast.take(index + d, axis, mode="clip") for d in (-1, 0, 1)]
            contrast = np.max(near, axis=0)
        return contrast
