"""RORPO: keep what holds long paths in few orientations, which is to say tubes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_filtered
from .._core.channels import ChannelAxis, Stack
from .._core.checks import Array, Shape, check_flag, check_integer, is_sequence
from .._core.docstrings import document
from .._core.extremes import fill_masked
from .._core.images import check_masked_image
from .._core.keys import Keys, encode, from_keys, to_keys
from .._core.residues import check_residue_out, difference
from .._core.threads import count_workers, run_jobs
from .._flat.erosion import dilate
from .._flat.footprints import box, neighbours
from .._flat.geodesic import reconstruct
from .._grid.adjacency import cone
from .._grid.step_costs import read_spacing
from .._paths.engine import Paths, open_paths
from .._paths.physical import most_pixels, paths_of_length
from .orientations import DIRECTIONS, Ranks, principal_direction, rank_in_place

Opening = Callable[..., ArrayLike]
FLOOD_STEPS = neighbours(2, 3)


@dataclass(frozen=True)
class Rorpo:
    """The checked arguments of `rorpo`, and its steps on one channel."""

    #: For each scale, the user's length and the paths in each cone.
    lengths: list[Any]
    scales: list[list[Paths]]
    radius: int
    black_ridges: bool
    #: As the user gave it, since its dtype counts.
    spacing: Any
    opening: Opening | None
    with_direction: bool
    workers: int

    def encode(self, values: Array, mask: Array | None) -> Keys:
        """Return keys in which ridges are bright and masked pixels lowest."""
        reverse = self.black_ridges
        values = fill_masked(values, mask, reverse)
        if self.opening is None:
            return encode(values, reverse, "ranked")
        # A user's opening gets to see real values.
        dtype = values.dtype
        return Keys(to_keys(values, reverse), lambda k: from_keys(k, dtype, reverse))

    def thicken(self, keys: Array, mask: Array | None, dtype: np.dtype[Any]) -> Array:
        """Return the dilated keys of an image of `dtype`."""
        if self.radius == 0:
            return keys
        thick = dilate(keys, box(self.radius, keys.ndim), self.workers)
        if dtype.kind == "b" and mask is not None:
            return thick & mask
        return fill_masked(thick, mask, closing=False)

    def responses(
        self,
        keys: Array,
        thick: Array,
        mask: Array | None,
        dtype: np.dtype[Any],
        scale: int,
        crossing: bool = False,
    ) -> list[Array]:
        """Return the opening of `thick` along each cone, cut by `keys`.

        With `crossing`, paths run on through masked pixels, as if those were bright.
        """
        directions = DIRECTIONS[keys.ndim]
        workers = -(-self.workers // len(directions))
        floor = 0 if dtype.kind == "b" else thick.min()
        if crossing and mask is not None and mask.any():
            thick, mask = np.where(mask, thick, thick.max()), None

        def respond(paths: Paths) -> Array:
            if self.opening is None:
                opened = open_paths(thick, mask, [paths], floor, workers)
            else:
                values = from_keys(thick, dtype).copy()
                length, options = most_pixels(paths), {}
                if paths.costs is not None and _takes_spacing(self.opening):
                    length, options = self.lengths[scale], {"spacing": self.spacing}
                result = self.opening(
                    values, length, adjacency=paths.adjacency, mask=mask,
                    workers=workers, **options,
                )  # fmt: skip
                opened = to_keys(check_filtered(result, values, "opening")).copy()
            return np.minimum(opened, keys, out=opened)

        return run_jobs(respond, self.scales[scale], self.workers)

    def measure(
        self,
        responses_at: Callable[[int, bool], list[Array]],
        decode: Callable[[Array], Array],
        dtype: np.dtype[Any],
        masked: bool,
        seed: Callable[[int, Ranks], None] | None = None,
    ) -> tuple[Array, Array | None]:
        """Return the maximum over the scales, and the direction at the best scale.

        If the image is `masked`, what is subtracted comes from paths that may cross the
        mask, since a blob of which the mask leaves a sliver would pass for a tube.
        `seed` may raise the ranks of a scale before they are reconstructed.
        """

        def gap(high: Array, low: Array) -> Array:
            pair = (low, high) if self.black_ridges else (high, low)
            return difference(decode(pair[0]), decode(pair[1]), dtype)

        def at_scale(scale: int) -> tuple[Array, Array | None]:
            responses, direction = responses_at(scale, False), None
            if self.with_direction:
                sizes = read_spacing(self.spacing, responses[0].ndim).sizes
                direction = principal_direction(responses, decode, sizes)
            if responses[0].ndim == 2:
                largest = reduce(np.maximum, responses)
                responses = responses_at(scale, True) if masked else responses
                return gap(largest, reduce(np.minimum, responses)), direction
            ranks = rank_in_place(responses)
            del responses
            if seed is not None:
                seed(scale, ranks)
            free = rank_in_place(responses_at(scale, True)) if masked else ranks
            result = gap(ranks.first, free.fourth)
            # A limit case is a tube unless it touches something that fits more cones.
            for tube, wider, here in (
                (ranks.in_four, ranks.fifth, free.fifth),
                (ranks.in_five, ranks.sixth, free.sixth),
            ):
                # Flooding from `here` would fill every such tube that meets the mask.
                filled = flood(wider, ranks.fourth)
                filled = np.maximum(filled, here) if masked else filled
                np.maximum(result, gap(tube, filled), out=result)
            return result, direction

        best, best_direction = at_scale(0)
        for scale in range(1, len(self.scales)):
            result, direction = at_scale(scale)
            if best_direction is not None and direction is not None:
                best_direction[result > best] = direction[result > best]
            np.maximum(best, result, out=best)
        if best_direction is not None:
            best_direction[best == 0] = 0
        return best, best_direction


def _takes_spacing(opening: Opening) -> bool:
    """Tell whether a function has a parameter `spacing` that nothing has set."""
    try:
        parameter = inspect.signature(opening).parameters.get("spacing")
    except ValueError:  # a compiled function may not say
        return False
    return parameter is not None and parameter.default is None


def flood(seed: Array, limit: Array) -> Array:
    """Reconstruct `seed` under `limit`, 18-connected."""
    return reconstruct(seed, limit, FLOOD_STEPS)


def components(given: Stack, squeezed: Stack) -> list[int]:
    """Return which components of a direction in `given` those in `squeezed` are."""
    return [given.axis_in_channel(axis) for axis in squeezed.spatial_axes]


def check_rorpo(
    shape: Shape,
    length: float | Sequence[float],
    dilation_size: int = 0,
    black_ridges: bool = False,
    spacing: float | Sequence[float] | None = None,
    return_direction: bool = False,
    opening: Opening | None = None,
    workers: int | None = None,
) -> Rorpo:
    """Check the arguments of `rorpo` for channels of `shape`."""
    ndim = len(shape)
    if ndim not in DIRECTIONS:
        raise ValueError(
            f"`image` must be 2-D or 3-D, channels and sides of 1 aside; got {ndim}-D."
        )
    lengths: list[Any] = list(length) if is_sequence(length) else [length]
    if not lengths:
        raise ValueError("`length` is empty; give a length or a sequence of lengths.")
    if opening is not None and not callable(opening):
        raise TypeError(f"`opening` must be a function or None; got {opening!r}.")
    members = [cone(direction) for direction in DIRECTIONS[ndim]]
    sizes = None if spacing is None else read_spacing(spacing, ndim)
    return Rorpo(
        lengths,
        [[paths_of_length(m, one, sizes) for m in members] for one in lengths],
        min(check_integer(dilation_size, "dilation_size") // 2, max(shape)),
        check_flag(black_ridges, "black_ridges"),
        1 if spacing is None else spacing,
        opening,
        check_flag(return_direction, "return_direction"),
        count_workers(workers),
    )


@document()
def rorpo(
    image: ArrayLike,
    length: float | Sequence[float],
    *,
    dilation_size: int = 0,
    black_ridges: bool = False,
    spacing: float | Sequence[float] | None = None,
    return_direction: bool = False,
    opening: Opening | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Any:
    """Measure how much each pixel stands out as part of a thin tube.

    Ranking the Orientation Responses of Path Operators: a tube holds long paths in few
    orientations, a sheet or a blob in many. A response is the path opening along one
    cone. In 2-D the result is the largest minus the smallest of four responses. In 3-D
    it is the largest minus the fourth largest of seven, with a correction for tubes
    that run along the edge of a cone; see :ref:`rorpo-definition`. Junctions hold paths
    in many orientations, so they are lost.

    Parameters
    ----------
    image : array_like
        A 2-D or 3-D image of any ordered dtype; an axis of side 1 does not count.
        Values may be negative.
    length : float or sequence of float
        The path length: at least twice the width of the tubes and of any blobs, and
        below the length of the tubes. A sequence gives the maximum over those scales,
        with no rescaling.
    dilation_size : int, optional
        Paths are sought in the image dilated by a box of this side, in pixels, which
        bridges noise; each response is then cut by the image. Even sides round up.
    black_ridges : bool, optional
        Look for dark tubes instead of bright ones.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis, which makes `length` physical.
    return_direction : bool, optional
        Also return the direction of the tube at each pixel.
    opening : callable, optional
        Ranked instead of the plain opening, and called as ``opening(image, length,
        adjacency=, mask=, workers=)``. That `length` counts pixels of the finest
        axis of the cone. If the cone's steps differ in length and the function has a
        parameter `spacing`, it gets that and the physical length instead. For example,
        ``functools.partial(generalized_path_opening, fill_fraction=0.95)``.
    mask : array_like of bool, optional
        Pixels where this is False are never read, and get 0. A blob that the mask
        cuts to a sliver is not taken for a tube.
    {channel_axis}
    out : ndarray, optional
        Where to put the response. It may be or overlap `image`.
    {workers}

    Returns
    -------
    response : ndarray
        A contrast, with the shape and dtype of `image`. If it does not fit in that
        dtype, `OverflowError` asks for a wider `out`.
    direction : ndarray of float32, shape ``image.shape + (ndim,)``
        With `return_direction`: a unit vector in physical space, in the order of the
        axes, or 0 where the response is 0. It is the principal axis of the cones'
        directions, each weighted by how far its response exceeds the weakest, at the
        `length` that responds most.

    See Also
    --------
    path_ridges, path_opening

    References
    ----------
    .. [1] O. Merveille, H. Talbot, L. Najman and N. Passat, "Curvilinear structure
           analysis by ranking the orientation responses of path operators", IEEE Trans.
           Pattern Anal. Mach. Intell. 40, 2018. :DOI:`10.1109/TPAMI.2017.2672972`

    Examples
    --------
    A line responds with its contrast, and a square does not:

    >>> image = np.full((12, 12), -100)
    >>> image[1, :] = image[5:11, 3:9] = 50
    >>> response = rorpo(image, 4)
    >>> int(response[1, 6]), int(response[8, 6])
    (150, 0)
    """
    given = check_masked_image(image, mask, channel_axis)
    source, spacing = given.squeeze(spacing)
    steps = check_rorpo(
        source.shape, length, dilation_size, black_ridges, spacing, return_direction,
        opening, workers,
    )  # fmt: skip
    dtype = check_residue_out(out, source.array.shape, source.array.dtype)
    directions = []

    def filter_channel(values: Array, usable: Array | None) -> Array:
        keys, decode = steps.encode(values, usable)
        thick = steps.thicken(keys, usable, values.dtype)

        def responses_at(scale: int, crossing: bool) -> list[Array]:
            return steps.responses(keys, thick, usable, values.dtype, scale, crossing)

        result, direction = steps.measure(
            responses_at, decode, dtype, usable is not None
        )
        directions.append(direction)
        return result

    response = source.map(filter_channel, out, dtype)
    if not steps.with_direction:
        return response
    field = np.zeros((*source.array.shape, len(given.shape)), np.float32)
    for channel, direction in zip(source.split(field), directions, strict=False):
        channel[..., components(given, source)] = direction
    return response, field
