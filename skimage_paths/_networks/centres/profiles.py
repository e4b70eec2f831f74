"""The grey profile across a ridge: its height, its width at half of that, and its area.

Profiles are averaged over short stretches first, as noise would raise the peak of a
single one. The ground is the mean of the flanks on all sides, so a slope cancels.
"""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.lattice import Lattice
from ..._kernels import networks as kernels
from ..geometry.curves import Curves, ranks
from ..geometry.sections import fans
from ..geometry.solid import Solid
from ..lines import Lines, Table

#: The rays of a profile in 3-D, the samples along a ray, and how many of those lie on
#: the ridge and its blur. The rest are the flank.
RAYS, SAMPLES, INNER = 8, 28, 21
#: The sections of a stretch, at most.
STRETCH = 32
#: The blur of a ridge reaches beyond half its full width by this share of that width,
#: which for a Gaussian makes three sigmas. Wide ridges are not blurred that much, and
#: get this many pixels plus a smaller share.
BLUR_SHARE, BLUR_PIXELS, WIDE_BLUR_SHARE = 0.85, 4, 0.2
#: The pixels beyond the mask that count as ridge, before the blur is known and at
#: least.
FIRST_MARGIN, LEAST_MARGIN = 3, 1.5
#: The blur found may widen the window to this many times the first.
MOST_GROWTH = 2
#: The pixels over which the blur of a neighbour, a junction or an end spoils a profile.
SPILL = 3
#: The names of what is measured.
PROFILE = ("contrast", "fwhm", "integrated_contrast")


class Probes(NamedTuple):
    """The sections at which a profile may be taken. Lengths are physical."""

    #: The row in `Lines.points`, and the number of the stretch, which never falls.
    rows: Array
    stretches: Array
    points: Array
    tangents: Array
    radii: Array
    #: How far all rays can go before they come near other ridges, or leave the image.
    room: Array

    def select(self, wanted: Array) -> "Probes":
        """Return some of the sections."""
        return Probes(*(column[wanted] for column in self))

    def reach(self, lattice: Lattice) -> Array:
        """Return how far from each point pixels may be read."""
        return _furthest(lattice, self.radii)


def _first_window(lattice: Lattice, radii: Array) -> Array:
    return radii + max(
        FIRST_MARGIN * lattice.step, LEAST_MARGIN * lattice.spacing.max()
    )


def _furthest(lattice: Lattice, radii: Array) -> Array:
    return MOST_GROWTH * _first_window(lattice, radii) * SAMPLES / INNER


def place_probes(lines: Lines, solid: Solid) -> Probes:
    """Choose the sections, given the whole mask with the ridges of all labels."""
    lattice, spill = solid.lattice, SPILL * solid.step
    curves = lines.curves(lattice)
    tangents, room = curves.tangents(), np.empty(len(curves.radii))
    limits = _furthest(lattice, curves.radii) + spill
    for part, rays in fans(tangents):
        # A ray starts beyond the steps in the outline of its own ridge.
        starts = solid.cast(curves.points[part], rays, limits[part]).runs
        starts = np.maximum(starts, curves.radii[part]) + LEAST_MARGIN * solid.grain
        points = curves.points[part] + starts[..., None] * rays
        runs, at_border = solid.cast(points, rays, limits[part], inside=False)
        room[part] = (starts + runs - spill * ~at_border).min(axis=0)
    room[~lines.points["clear"]] = 0
    # What lies beside the next few sections spills into this one.
    spread, (first, last) = room.copy(), curves.ends[:, curves.owners]
    for shift in range(-SPILL, SPILL + 1):
        np.minimum(
            spread, room[np.clip(np.arange(len(room)) + shift, first, last)], out=spread
        )
    rows = np.flatnonzero(spread > curves.radii)
    columns = (_stretches(curves), curves.points, tangents, curves.radii, spread)
    return Probes(rows, *(column[rows] for column in columns))


def _stretches(curves: Curves) -> Array:
    """Cut each curve into equal stretches, and return the number of each point's."""
    counts = -(-curves.sizes // STRETCH)
    within = ranks(curves.sizes) * counts[curves.owners] // curves.sizes[curves.owners]
    return (np.cumsum(counts) - counts)[curves.owners] + within


def measure_profiles(
    lattice: Lattice, probes: Probes, image: Array, origin: Shape
) -> Table:
    """Return `PROFILE` and `rows` for the probes that nothing spoils.

    `image` is the part of the whole that starts at `origin`.
    """
    image = np.ascontiguousarray(image, np.result_type(image.dtype, np.float32))
    volume = image if image.ndim == 3 else image[None]
    _, numbers = np.unique(probes.stretches, return_inverse=True)
    radii = np.bincount(numbers, probes.radii) / np.bincount(numbers)
    first = windows = _first_window(lattice, radii)
    # The first round finds the blur, and the second measures all of it.
    for _ in range(2):
        reaches = windows * SAMPLES / INNER
        fits = probes.room >= reaches[numbers]
        used, owners = probes.select(fits), numbers[fits]
        profiles = _mean_profiles(lattice, used, owners, reaches, volume, origin)
        found = _describe(profiles, reaches, radii + lattice.grain)
        blur = np.minimum(
            BLUR_SHARE * found[1],
            BLUR_PIXELS * lattice.step + WIDE_BLUR_SHARE * found[1],
        )
        least = radii + LEAST_MARGIN * lattice.spacing.max()
        windows = np.where(np.isnan(blur), first, found[1] / 2 + blur)
        windows = windows.clip(least, MOST_GROWTH * first)
    return {"rows": used.rows} | dict(zip(PROFILE, found[:, owners], strict=True))


def _mean_profiles(
    lattice: Lattice,
    probes: Probes,
    owners: Array,
    reaches: Array,
    volume: Array,
    origin: Shape,
) -> Array:
    """Return the mean along each ray of each stretch: (stretches, rays, samples)."""
    shares, ndim = (np.arange(SAMPLES) + 0.5) / SAMPLES, len(lattice.shape)
    sums = np.zeros((len(reaches), 2 if ndim == 2 else RAYS, SAMPLES))
    for part, rays in fans(probes.tangents, RAYS):
        ends = (rays * reaches[owners[part], None] / lattice.spacing).swapaxes(0, 1)
        centres = probes.points[part] / lattice.spacing - origin
        points = centres[:, None, None] + ends[:, :, None] * shares[:, None]
        values = np.empty(points.shape[:-1])
        points = np.ascontiguousarray(points).reshape(-1, ndim)
        kernels.sampling.interpolate(volume, points, values.reshape(-1))
        present, starts = np.unique(owners[part], return_index=True)
        with np.errstate(invalid="ignore"):
            sums[present] += np.add.reduceat(values, starts)
    counts = np.bincount(owners, minlength=len(reaches))[:, None, None]
    return np.divide(sums, counts, out=sums * np.nan, where=counts > 0)


@np.errstate(invalid="ignore", divide="ignore")
def _describe(profiles: Array, reaches: Array, radii: Array) -> Array:
    """Return the rows of `PROFILE` for each stretch; its peak lies within `radii`."""
    ground = profiles[..., INNER:].mean(axis=(1, 2), keepdims=True)
    heights, steps = (profiles - ground)[..., : INNER + 1], reaches / SAMPLES
    distances = (np.arange(INNER) + 0.5) * steps[:, None, None]
    # The length or the area that each sample stands for.
    flat = profiles.shape[1] == 2
    cells = steps[:, None, None] * (
        1 + 0 * distances if flat else 2 * np.pi * distances / RAYS
    )
    area = (heights[..., :-1] * cells).sum(axis=(1, 2))
    inner = np.where(distances < radii[:, None, None], heights[..., :-1], 0)
    sign = np.where((inner * cells).sum(axis=(1, 2)) < 0, -1, 1)[:, None, None]
    peak = (sign * inner).max(axis=(1, 2), keepdims=True)
    # The share of each sample's cell that lies above half of the peak.
    slopes = abs(np.gradient(heights, axis=-1))[..., :-1]
    above = np.clip(0.5 + (sign * heights[..., :-1] - peak / 2) / slopes, 0, 1)
    size = (above * cells).sum(axis=(1, 2))
    fwhm = np.where(
        peak.ravel() > 0, size if flat else 2 * np.sqrt(size / np.pi), np.nan
    )
    found = np.array([(sign * peak).ravel(), fwhm, area])
    return np.where(np.isfinite(area), found, np.nan)


def add_profiles(lines: Lines, parts: list[Table]) -> None:
    """Store what `measure_profiles` gave; the other points get NaN."""
    for name in PROFILE:
        lines.points[name] = np.full(len(lines.points["radii"]), np.nan)
        for part in parts:
            lines.points[name][part["rows"]] = part[name]
