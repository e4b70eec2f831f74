"""The scale-invariant rank operator, and the generalized path openings built on it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Literal

from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis, channels_beside
from .._core.checks import Array, check_axis
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.key_filter import from_level_zero, on_keys
from .._core.threads import count_workers
from .._grid.adjacency import Adjacency, is_periodic
from .._grid.dag import to_dags
from .._grid.graphs import AdjacencyLike, Graph
from .._paths.path_filter import PathOptions, check_path_filter
from .members import check_members
from .rank import Rank
from .rank_on_graphs import rank_on_graphs
from .rank_on_lines import rank_on_lines
from .scores import check_criterion, check_weights

_DOCS = {
    "fill_fraction": """
        fill_fraction : float or Fraction
            The share of a long path that must be present, in (0, 1]. A float is read as
            the simple fraction that it stands for, so 0.8 is 4/5 and ties are
            exact.""",
    "options": """
        adjacency : Adjacency, array_like, sparse matrix or list of these, optional
            The steps of a path, without cycles; a list joins the results of its
            members. The default is ``cones(image.ndim)``.
        axis : int, optional
            Filter each line along this axis on its own, instead of following
            `adjacency`.
        weights : array_like, optional
            How much each pixel counts, such as its width: finite and at least 0. It has
            the shape of the image or of one channel or, with `axis`, of one line.
            Floats are read as simple fractions if these share a denominator of at most
            a million, and otherwise at their exact binary value.
        {path_mask}
        {channel_axis}
        {out}
        {workers}""",
    "parameters": """
        image : array_like
            A binary or grey image with any number of dimensions.
        length : float or Fraction
            The least length of a path without gaps, in pixels or in the unit of
            `weights`. Each missing pixel must be made up for by ``s / (1 - s)`` more
            present ones, where ``s`` is `fill_fraction`.
        {fill_fraction}
        {options}""",
}


@document(**_DOCS)
def scale_invariant_rank(
    image: ArrayLike,
    fill_fraction: float | Fraction,
    length: float | Fraction = 0,
    adjacency: AdjacencyLike = None,
    *,
    axis: int | None = None,
    weights: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Fill gaps in bright paths and extend their ends, in proportion to their length.

    For a binary image, the result is the union of all paths, gaps included, with::

        present >= s / (1 - s) * missing + length

    where ``s`` is `fill_fraction`, and ``present`` and ``missing`` count the pixels of
    the path that are True and False. At ``s = 1`` none may be missing. A grey pixel
    gets the highest value of the image at whose threshold it lies on such a path, and
    the image's minimum if there is none.

    Parameters
    ----------
    image : array_like
        A binary or grey image with any number of dimensions.
    {fill_fraction}
    length : float or Fraction, optional
        The surplus that a path needs, at least 0: the least length of a path without
        gaps. At 0, the result is nowhere below the image.
    {options}

    Returns
    -------
    ndarray
        The filtered image, with the shape and dtype of `image`.

    See Also
    --------
    generalized_path_opening : The minimum of this result and the image.

    Notes
    -----
    The operator is increasing but not idempotent: each application grows the paths.

    A binary image takes linear time, and a grey line of n samples O(n log n). A grey
    image with few levels is scored at each, and else the levels are searched, in memory
    proportional to its size.

    References
    ----------
    .. [1] {gronde}

    Examples
    --------
    >>> flags = np.array([0, 0, 1, 1, 1, 1, 0, 0, 0, 0, 1, 0], bool)
    >>> scale_invariant_rank(flags, 0.8).astype(int)
    array([0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 1, 0])
    >>> scale_invariant_rank([1, 5, 7, 5, 1, 1], 0.75)
    array([5, 5, 7, 5, 5, 1])
    """
    return _filter(
        "rank",
        image,
        fill_fraction,
        length,
        adjacency,
        axis,
        weights,
        mask,
        channel_axis,
        out,
        workers,
    )


@document(**_DOCS)
def generalized_path_opening(
    image: ArrayLike,
    length: float | Fraction,
    fill_fraction: float | Fraction,
    adjacency: AdjacencyLike = None,
    *,
    axis: int | None = None,
    weights: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep bright paths that are long enough, allowing more gaps the longer they are.

    For a binary image, the result holds the True pixels of all paths with::

        present >= s / (1 - s) * missing + length

    where ``s`` is `fill_fraction`. A grey image is filtered at each threshold, and a
    pixel on no such path gets the image's minimum. This is an opening: the minimum of
    the image and its `scale_invariant_rank`. At ``s = 1`` it is `path_opening`.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    generalized_path_closing, incomplete_path_opening, robust_path_opening

    References
    ----------
    .. [1] {gronde}

    Examples
    --------
    At a fill fraction of 2/3, a missing pixel costs two present ones:

    >>> line = np.array([1, 1, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1], bool)
    >>> generalized_path_opening(line, 4, 2 / 3).astype(int)
    array([1, 1, 1, 0, 1, 1, 1, 0, 0, 0, 0, 0])
    """
    return _filter(
        "opening",
        image,
        fill_fraction,
        length,
        adjacency,
        axis,
        weights,
        mask,
        channel_axis,
        out,
        workers,
    )


@document(**_DOCS)
def generalized_path_closing(
    image: ArrayLike,
    length: float | Fraction,
    fill_fraction: float | Fraction,
    adjacency: AdjacencyLike = None,
    *,
    axis: int | None = None,
    weights: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep dark paths that are long enough, allowing more gaps the longer they are.

    This is `generalized_path_opening` with the order of the values reversed. A pixel
    on no admissible dark path gets the image's maximum.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    generalized_path_opening

    References
    ----------
    .. [1] {gronde}

    Examples
    --------
    >>> generalized_path_closing([2, 2, 2, 9, 2, 2, 2, 9, 9, 9, 1, 1], 4, 2 / 3)
    array([2, 2, 2, 9, 2, 2, 2, 9, 9, 9, 9, 9])
    """
    return _filter(
        "closing",
        image,
        fill_fraction,
        length,
        adjacency,
        axis,
        weights,
        mask,
        channel_axis,
        out,
        workers,
    )


def _filter(
    kind: Literal["rank", "opening", "closing"],
    image: ArrayLike,
    fill_fraction: float | Fraction,
    length: float | Fraction,
    adjacency: AdjacencyLike,
    axis: int | None,
    weights: ArrayLike | None,
    mask: ArrayLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
) -> Array:
    checked = check_masked_image(image, mask, channels_beside(axis, channel_axis))
    unweighted = check_criterion(fill_fraction, length)
    threads = count_workers(workers)
    line_axis, dags = None, []
    if axis is not None:
        axis = check_axis(axis, "axis", checked.array.ndim)
        if adjacency is not None:
            raise ValueError(
                "Give `axis` or `adjacency`, not both; each sets the steps."
            )
        line_axis = checked.axis_in_channel(axis)
    else:
        members = check_members(adjacency, checked.shape)
        line_axis = _only_axis(members)
        if line_axis is None:
            dags = to_dags(members, checked.shape)
    if dags and weights is None and unweighted.fill_fraction == 1:
        # Without gaps this is the plain opening, which has faster kernels.
        pixels = max(math.ceil(unweighted.length), 1)
        plain = check_path_filter(
            checked.shape,
            checked.array.dtype,
            kind == "closing",
            PathOptions(pixels, adjacency),
            threads,
        )
        return checked.map(plain, out)
    measures = None
    if weights is not None:
        measures = iter(checked.split(check_weights(weights, checked, axis)))

    def filter_channel(values: Array, usable: Array | None) -> Array:
        criterion = unweighted
        if measures is not None:
            criterion = criterion.weighted(next(measures), usable)

        def filter_levels(levels: Array, highest: int) -> Array:
            rank = Rank(levels, highest, usable, criterion, opening=kind != "rank")
            if line_axis is None:
                return rank_on_graphs(rank, dags, threads)
            return rank_on_lines(rank, line_axis, threads)

        operator = from_level_zero(filter_levels, values.dtype)
        return on_keys(operator, values, usable, kind == "closing", "ranked")

    return checked.map(filter_channel, out)


def _only_axis(members: list[Adjacency | Graph]) -> int | None:
    """Return the axis along which every path runs pixel by pixel, if there is one."""
    member, *others = members
    if others or not isinstance(member, Adjacency) or is_periodic(member):
        return None
    moves = [abs(distance) for distance in member.offsets[0]]
    return moves.index(1) if len(member.offsets) == sum(moves) == 1 else None
