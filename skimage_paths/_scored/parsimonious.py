"""Approximate path openings that look only at a few well-chosen paths."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.key_filter import from_level_zero, on_keys
from .._core.limits import require_memory
from .._core.threads import count_workers
from .._grid.adjacency import Offset, cone
from .._grid.dag import SortedDag
from .._grid.graphs import Graph
from .._grid.layout import Layout
from .._kernels import scored as kernels
from .rank import Rank
from .rank_on_graphs import rank_on_graphs
from .scores import Criterion, check_criterion
from .supremum import in_shares

_DIRECTIONS = tuple((i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j)
#: The bytes per pixel of the selected paths that it takes to make a graph of them.
FOREST_BYTES = 130

_DOCS = {
    "parameters": """
        image : array_like
            A binary or grey 2-D image. Further axes may have a side of 1.
        length : float or Fraction
            The least number of pixels in a path without gaps.
        fill_fraction : float or Fraction, optional
            Below 1, the paths may have gaps, as in `generalized_path_opening`.
        {path_mask}
        {channel_axis}
        {out}
        {workers}""",
    "morard": """
        V. Morard, P. Dokládal and E. Decencière, "Parsimonious path openings and
        closings", IEEE Trans. Image Process. 23, 2014.
        :DOI:`10.1109/TIP.2014.2303647`""",
}


@document(**_DOCS)
def parsimonious_path_opening(
    image: ArrayLike,
    length: float | Fraction,
    *,
    fill_fraction: float | Fraction = 1,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Approximate a path opening of a 2-D image, at a cost that length hardly affects.

    In each of eight directions, a path starts at every pixel where that direction
    enters the image or the mask. It always steps to the brightest successor in the
    direction's `cone`: on a tie straight on, or else to the first in C order. The
    values along each path are opened in 1-D, and a pixel gets its highest result.
    In a noisy binary image the paths have no slope to follow, and can miss a curve
    altogether.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The filtered image, with the shape and dtype of `image`.

    See Also
    --------
    parsimonious_path_closing, path_opening, generalized_path_opening

    Notes
    -----
    The result is approximate. It is never above the exact opening, but a pixel on no
    selected path gets the image's minimum, so wide structures shrink to their ridges,
    and a faint structure can be missed where brighter ones draw the paths away. As
    the paths depend on the image, the operator is not increasing, and so not a true
    opening. Reconstruction under the image restores the width of what was found.

    References
    ----------
    .. [1] {morard}

    Examples
    --------
    >>> image = np.array([[0, 0, 0, 0, 8], [5, 5, 0, 0, 0], [0, 0, 6, 5, 0]])
    >>> parsimonious_path_opening(image, 4)
    array([[0, 0, 0, 0, 0],
           [5, 5, 0, 0, 0],
           [0, 0, 5, 5, 0]])
    """
    criterion = check_criterion(fill_fraction, length)
    return _filter(image, criterion, mask, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def parsimonious_path_closing(
    image: ArrayLike,
    length: float | Fraction,
    *,
    fill_fraction: float | Fraction = 1,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Approximate a path closing of a 2-D image, at a cost that length hardly affects.

    This is `parsimonious_path_opening` with the order of the values reversed: paths
    follow the darkest successor. The result is never below the exact closing, and a
    pixel on no selected path gets the image's maximum.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The filtered image, with the shape and dtype of `image`.

    See Also
    --------
    parsimonious_path_opening, path_closing

    References
    ----------
    .. [1] {morard}

    Examples
    --------
    >>> image = np.array([[9, 9, 9, 9, 1], [4, 4, 9, 9, 9], [9, 9, 3, 4, 9]])
    >>> parsimonious_path_closing(image, 4)
    array([[9, 9, 9, 9, 9],
           [4, 4, 9, 9, 9],
           [9, 9, 4, 4, 9]])
    """
    criterion = check_criterion(fill_fraction, length)
    return _filter(image, criterion, mask, channel_axis, out, workers, closing=True)


def _filter(
    image: ArrayLike,
    criterion: Criterion,
    mask: ArrayLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    closing: bool,
) -> Array:
    checked = check_masked_image(image, mask, channel_axis).squeeze()[0]
    threads = count_workers(workers)
    if len(checked.shape) != 2:
        raise ValueError(
            f"`image` must have 2 dimensions, besides any `channel_axis`; got shape "
            f"{checked.array.shape}. The exact path operators take any number."
        )

    def filter_channel(values: Array, usable: Array | None) -> Array:
        def filter_levels(levels: Array, highest: int) -> Array:
            each = (levels.itemsize + 4) * levels.size
            require_memory(2 * each, "the size of `image`")
            paths = _SelectedPaths(levels, usable, criterion)
            return in_shares(paths.open, _DIRECTIONS, threads, each)

        # Ties steer the paths: so no ranks, and -0.0 must not be darker than 0.0.
        if values.dtype.kind == "f":
            values = np.where(values == 0, values.dtype.type(0), values)
        operator = from_level_zero(filter_levels, values.dtype, bits=64)
        return on_keys(operator, values, usable, closing, "narrow")

    return checked.map(filter_channel, out)


class _SelectedPaths:
    """The selected paths of one channel, in a frame of unusable pixels."""

    def __init__(self, levels: Array, mask: Array | None, criterion: Criterion) -> None:
        self.criterion, self.longest = criterion, sum(levels.shape)
        self.layout = Layout(tuple(side + 1 for side in levels.shape), _DIRECTIONS)
        self.keys = np.zeros(self.layout.size, levels.dtype)
        self.usable = np.zeros(self.layout.size, np.uint8)
        self.view(self.keys)[...] = levels
        self.view(self.usable)[...] = True if mask is None else mask

    def view(self, flat: Array) -> Array:
        return self.layout.view(flat)[:-1, :-1]

    def open(self, directions: Sequence[Offset]) -> Array:
        """Return the supremum of the openings along the paths of some directions."""
        result, select = np.zeros_like(self.keys), kernels.parsimonious.select
        length = min(max(math.ceil(self.criterion.length), 1), self.longest)
        for direction in directions:
            # Straight on comes first: it wins ties, and paths start where it enters.
            steps = sorted(cone(direction).offsets, key=lambda step: step != direction)
            distances = np.array([*map(self.layout.distance, steps)], np.intp)
            origins = np.flatnonzero(self.usable > np.roll(self.usable, distances[0]))
            choices = np.zeros_like(self.usable)
            paths = (self.keys, self.usable, origins, distances, choices)
            if self.criterion.fill_fraction == 1:
                select(*paths, length, result, self.longest)
            else:
                select(*paths, 0, result, 0)
                pixels = np.flatnonzero(choices != 0)
                opened = self._open_forest(pixels, choices[pixels] - 1, distances)
                result[pixels] = np.maximum(result[pixels], opened)
        return self.view(result)

    def _open_forest(self, pixels: Array, steps: Array, distances: Array) -> Array:
        """Open merged paths as one graph: each of its paths is part of one of them."""
        require_memory(FOREST_BYTES * len(pixels), "the size of `image`")
        moves = steps < len(distances)
        ends = np.searchsorted(pixels, pixels[moves] + distances[steps[moves]])
        starts = np.append(0, np.cumsum(moves)).astype(np.intp)
        forest = SortedDag(pixels.shape, Graph(starts, ends))
        # The frame's key goes first, so that rank 0 stands for level 0.
        keys = np.append(self.keys[:1], self.keys[pixels])
        values, ranks = np.unique(keys, return_inverse=True)
        levels = ranks[1:].astype(np.uint32)
        rank = Rank(levels, len(values), None, self.criterion, opening=True)
        return values[rank_on_graphs(rank, [forest], workers=1)]
