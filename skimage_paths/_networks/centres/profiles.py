"""The grey profile across a ridge: its height, its width at half of that, and its area.

Profiles are averaged over short stretches first, as noise would raise the peak of a
single one. The ground is the mean of the flanks on all sides, so a slope cancels.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import check_array
from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..._kernels import networks as kernels
from ..canvas import around, by_chunk_of, read_boxes
from ..geometry.curves import Curves, ranks
from ..geometry.sections import fans
from ..geometry.solid import Solid
from ..lines import Lines, Table

#: The samples along a ray, and how many of those lie on the ridge and its blur. The
#: rest are the flank.
SAMPLES, INNER = 28, 21
#: The sections of a stretch, at most.
STRETCH = 32
#: The blur of a ridge reaches beyond half its full width by this share of that width,
#: which for a Gaussian makes three sigmas. Wide ridges are not blurred that much, and
#: get this many pixels plus a smaller share.
BLUR_SHARE, BLUR_PIXELS, WIDE_BLUR_SHARE = 0.85, 4, 0.2
#: The pixels over which blur is taken to spill beyond a mask, until it is measured.
#: Half of that is the least.
SPILL = 3
#: The blur found may widen the window to this many times the first.
MOST_GROWTH = 2
#: The pixels beside a point that an interpolation reads.
TAPS = 4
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
    #: The same for each ray of the profile alone.
    flanks: Array

    def select(self, wanted: Array) -> "Probes":
        """Return some of the sections."""
        return Probes(*(column[wanted] for column in self))


def _windows(lattice: Lattice, radii: Array) -> tuple[Array, Array]:
    """Return the least and the first half-width of what counts as ridge."""
    least = radii + SPILL / 2 * lattice.spacing.max()
    return least, np.maximum(least, radii + SPILL * lattice.step)


def _furthest(lattice: Lattice, radii: Array) -> Array:
    return MOST_GROWTH * _windows(lattice, radii)[1] * SAMPLES / INNER


def add_grey(lines: Lines, solid: Solid, image: Any) -> None:
    """Add what `image` shows on and across the lines; a lazy one is read only there."""
    lattice, pixels, probes = solid.lattice, lines.pixels["place"], _place(lines, solid)
    # A stretch is measured as a whole, with the chunk in which it starts.
    starts = probes.points[probes.stretches.searchsorted(probes.stretches)]
    starts = solid.pixels(starts).clip(0, np.subtract(lattice.shape, 1))
    reaches = _furthest(lattice, probes.radii.max()) / lattice.spacing + TAPS
    across = [
        (
            partial(_measure, lattice, probes.select(rows)),
            around(probes.points[rows] / lattice.spacing, reaches),
        )
        for rows in by_chunk_of(image, starts)
    ]
    groups = by_chunk_of(image, pixels)
    along = [(partial(_values, pixels[rows]), around(pixels[rows])) for rows in groups]
    found = read_boxes(image, [*across, *along])
    add_profiles(lines, found[: len(across)])
    lines.pixels["intensity"] = np.empty(len(pixels))
    for rows, values in zip(groups, found[len(across) :], strict=True):
        lines.pixels["intensity"][rows] = values


def _values(pixels: Array, block: Any, origin: Array) -> Array:
    return check_array(block, "intensity_image")[tuple((pixels - origin).T)]


def _place(lines: Lines, solid: Solid) -> Probes:
    """Choose the sections, given the whole mask with the ridges of all labels."""
    lattice, spill = solid.lattice, SPILL * solid.step
    curves = lines.curves(lattice)
    tangents, room, flanks = curves.tangents(), np.empty(len(curves.radii)), []
    limits = _furthest(lattice, curves.radii) + spill
    least = _windows(lattice, curves.radii)[0]
    for part, rays in fans(tangents):
        # A ray starts beyond the steps in the outline of its own ridge.
        own = solid.cast(curves.points[part], rays, limits[part]).runs
        starts = np.maximum(own, curves.radii[part]) + SPILL / 2 * solid.grain
        points = curves.points[part] + starts[..., None] * rays
        runs, at_border = solid.cast(points, rays, limits[part], inside=False)
        free = starts + runs - spill * ~at_border
        room[part] = free.min(axis=0)
        flanks.append((free * (own < least[part]))[:: len(lattice.shape) - 1].T)
    room[~lines.points["clear"]] = 0
    # What lies beside the next few sections spills into this one.
    spread, (first, last) = room.copy(), curves.ends[:, curves.owners]
    for shift in range(-SPILL, SPILL + 1):
        np.minimum(
            spread, room[np.clip(np.arange(len(room)) + shift, first, last)], out=spread
        )
    columns = curves.points, tangents, curves.radii, spread, np.concatenate(flanks)
    return Probes(np.arange(len(room)), _stretches(curves), *columns)


def _stretches(curves: Curves) -> Array:
    """Cut each curve into equal stretches, and return the number of each point's."""
    counts = -(-curves.sizes // STRETCH)
    within = ranks(curves.sizes) * counts[curves.owners] // curves.sizes[curves.owners]
    return (np.cumsum(counts) - counts)[curves.owners] + within


def _measure(lattice: Lattice, probes: Probes, image: Any, origin: Array) -> Table:
    """Return `rows`, their `PROFILE`, and a `one_sided` contrast where they have none.

    `image` is the part of the whole that starts at `origin`.
    """
    image = check_array(image, "intensity_image")
    image = np.ascontiguousarray(image, np.result_type(image.dtype, np.float32))
    _, starts, numbers = np.unique(
        probes.stretches, return_index=True, return_inverse=True
    )
    radii = np.bincount(numbers, probes.radii) / np.bincount(numbers)
    least, first = _windows(lattice, radii)

    def describe(windows: Array, used: Array) -> Array:
        reaches, rows = windows * SAMPLES / INNER, np.flatnonzero(used.any(axis=1))
        profiles = _mean_profiles(
            lattice,
            probes.select(rows),
            used[rows],
            numbers[rows],
            reaches,
            image,
            origin,
        )
        return _describe(profiles, reaches, radii + lattice.grain)

    # The first round finds the blur, and the second measures all of it.
    windows, share = first, INNER / SAMPLES
    for _ in range(2):
        whole = probes.room * share >= windows[numbers]
        found = describe(windows, np.broadcast_to(whole[:, None], probes.flanks.shape))
        blur = np.minimum(
            BLUR_SHARE * found[1],
            BLUR_PIXELS * lattice.step + WIDE_BLUR_SHARE * found[1],
        )
        windows = np.where(np.isnan(blur), first, found[1] / 2 + blur)
        windows = windows.clip(least, MOST_GROWTH * first)
    table = dict(zip(PROFILE, np.where(whole, found[:, numbers], np.nan), strict=True))

    flanks = probes.flanks * share
    windows = np.maximum.reduceat(flanks.max(axis=1), starts).clip(least, first)
    free = flanks >= np.where(np.isnan(found[0]), windows, np.inf)[numbers, None]
    table["one_sided"] = np.where(
        free.any(axis=1), describe(windows, free)[0, numbers], np.nan
    )
    return table | {"rows": probes.rows}


def _mean_profiles(
    lattice: Lattice,
    probes: Probes,
    used: Array,
    owners: Array,
    reaches: Array,
    image: Array,
    origin: Array,
) -> Array:
    """Return the mean along each ray of each stretch: (stretches, rays, samples).

    A ray that is never `used` gets the mean of the others.
    """
    shares, volume = (
        (np.arange(SAMPLES) + 0.5) / SAMPLES,
        image.reshape(-1, *image.shape[-2:]),
    )
    sums = np.zeros((len(reaches), used.shape[1], SAMPLES))
    counts = np.zeros((*sums.shape[:2], 1))
    np.add.at(counts[..., 0], owners, used)
    with np.errstate(invalid="ignore"):
        for part, rays in fans(probes.tangents, every=2):
            ends = (rays * reaches[owners[part], None] / lattice.spacing).swapaxes(0, 1)
            centres = probes.points[part] / lattice.spacing - origin
            points = centres[:, None, None] + ends[:, :, None] * shares[:, None]
            values = np.empty(points.shape[:-1])
            points = np.ascontiguousarray(points).reshape(-1, image.ndim)
            kernels.sampling.interpolate(volume, points, values.reshape(-1))
            values[~used[part]] = 0
            present, starts = np.unique(owners[part], return_index=True)
            sums[present] += np.add.reduceat(values, starts)
        pooled = sums.sum(axis=1, keepdims=True) / counts.sum(axis=1, keepdims=True)
        return np.where(counts > 0, sums / counts, pooled)


@np.errstate(invalid="ignore", divide="ignore")
def _describe(profiles: Array, reaches: Array, radii: Array) -> Array:
    """Return the rows of `PROFILE` for each stretch; its peak lies within `radii`."""
    ground = profiles[..., INNER:].mean(axis=(1, 2), keepdims=True)
    heights, steps = (profiles - ground)[..., : INNER + 1], reaches / SAMPLES
    distances = (np.arange(INNER) + 0.5) * steps[:, None, None]
    # The length or the area that each sample stands for.
    flat = profiles.shape[1] == 2
    cells = steps[:, None, None] * (
        1 + 0 * distances if flat else 2 * np.pi * distances / profiles.shape[1]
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
    """Store what `_measure` gave.

    A branch with no whole profile gets its contrast from the flanks that are free.
    """
    sizes = lines.branches["points"]
    for name in *PROFILE, "one_sided":
        lines.points[name] = np.full(sizes.sum(), np.nan)
        for part in parts:
            lines.points[name][part["rows"]] = part[name]
    contrast, owners = lines.points["contrast"], np.arange(len(sizes)).repeat(sizes)
    lacking = ~np.isin(owners, owners[~np.isnan(contrast)])
    contrast[lacking] = lines.points.pop("one_sided")[lacking]
