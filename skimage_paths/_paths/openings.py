"""Path openings and closings: plain, incomplete and robust, and their top-hats."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.residues import map_residue
from .._grid.graphs import AdjacencyLike
from .path_filter import PathOptions, check_path_filter

_DOCS = {
    "image_and_length": """
        image : array_like
            Bool, integers or floats, in 1 or more dimensions. A `numpy.ma` array brings
            its own mask.
        length : int or float
            The number of pixels of a path; with `spacing`, its physical length.""",
    "max_missing": """
        max_missing : int
            How many pixels of a path may be missing; less than `length` in pixels. Time
            grows in proportion to ``max_missing + 1``.""",
    "max_gap": """
        max_gap : int
            The most pixels in a row that may be missing. Time grows in proportion to
            ``max_gap + 1``.""",
    "options": """
        adjacency : Adjacency, array_like, sparse matrix, or list of these, optional
            The steps that a path may take: an `Adjacency`, a footprint of successors,
            or a matrix whose entry ``[i, j]`` lets the flattened pixel ``j`` follow
            ``i``. A list allows the paths of any one member. The default is
            ``cones(image.ndim)``. A footprint with cycles, such as a disk, gets a
            warning.
        constrained : bool, optional
            Never take two steps in a row off the cone's own direction, so that a path
            cannot gain length by zigzagging. Needs cones.
        spacing : float or sequence of float, optional
            The size of a pixel along each axis. A step then counts as the largest
            ``abs(step) * spacing`` over the axes of its cone's direction; see
            :ref:`physical-length`. Needs cones.
        mode : str, optional
            ``"inside"`` keeps paths in the image, and ``"ignore"`` lets them run on
            outside. ``"reflect"``, ``"mirror"``, ``"nearest"``, ``"wrap"``, ``"min"``,
            ``"max"`` and ``"constant"`` extend the image as in `skimage.morphology`.
            See :ref:`borders` for which of them give a true opening.
        cval : scalar, optional
            The value outside the image if `mode` is ``"constant"``.
        margin : int, optional
            Extend the image by at most this many pixels. The default is no limit.
        {path_mask}
        {channel_axis}
        {out}
        {workers}""",
    "talbot": """
        H. Talbot and B. Appleton, "Efficient complete and incomplete path openings and
        closings", Image Vis. Comput. 25, 2007. :DOI:`10.1016/j.imavis.2006.07.021`""",
    "cokelaer": """
        F. Cokelaer, H. Talbot and J. Chanussot, "Efficient robust d-dimensional path
        operators", IEEE J. Sel. Top. Signal Process. 6, 2012.
        :DOI:`10.1109/JSTSP.2012.2213578`""",
}


@document(**_DOCS)
def path_opening(
    image: ArrayLike,
    length: float,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the bright structures that hold a path of `length` pixels.

    A path is a sequence of pixels, each a successor of the one before. Its value is
    that of its darkest pixel, and each pixel takes the best value of the paths through
    it. A pixel on no path takes the minimum of the image (False for bool).

    Parameters
    ----------
    {image_and_length}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    path_closing, path_white_tophat, span_opening, incomplete_path_opening
    robust_path_opening

    References
    ----------
    .. [1] {heijmans}
    .. [2] {luengo}

    Examples
    --------
    >>> image = np.array([[9, 0, 0, 0, 7],
    ...                   [0, 5, 0, 0, 0],
    ...                   [0, 6, 0, 0, 8]])
    >>> path_opening(image, 3)
    array([[5, 0, 0, 0, 0],
           [0, 5, 0, 0, 0],
           [0, 5, 0, 0, 0]])
    """
    options = PathOptions(length, adjacency, constrained, spacing, mode, cval, margin)
    return _filter(image, options, mask, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def path_closing(
    image: ArrayLike,
    length: float,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the dark structures that hold a path of `length` pixels, and fill the rest.

    The dual of `path_opening`: each pixel takes the lowest maximum of the paths through
    it. A pixel on no path takes the maximum of the image (True for bool).

    Parameters
    ----------
    {image_and_length}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    path_opening, path_black_tophat

    References
    ----------
    .. [1] {heijmans}
    .. [2] {luengo}

    Examples
    --------
    >>> path_closing([9, 1, 9, 2, 3, 2, 9], 3)
    array([9, 9, 9, 3, 3, 3, 9])
    """
    options = PathOptions(length, adjacency, constrained, spacing, mode, cval, margin)
    return _filter(image, options, mask, channel_axis, out, workers, closing=True)


@document(**_DOCS)
def path_white_tophat(
    image: ArrayLike,
    length: float,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Return the bright details that are too short to hold a path of `length` pixels.

    This is the image minus its `path_opening`: XOR for bool, and 0 where both are the
    same infinity or `mask` is False.

    Parameters
    ----------
    {image_and_length}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`. If a difference does not fit in that dtype,
        `OverflowError` asks for a wider `out`.

    See Also
    --------
    path_opening, path_black_tophat

    References
    ----------
    .. [1] {heijmans}
    .. [2] {luengo}

    Examples
    --------
    >>> path_white_tophat([1, 9, 1, 5, 5, 5, 1], 3)
    array([0, 8, 0, 0, 0, 0, 0])
    """
    options = PathOptions(length, adjacency, constrained, spacing, mode, cval, margin)
    return _filter(
        image, options, mask, channel_axis, out, workers, closing=False, residue=True
    )


@document(**_DOCS)
def path_black_tophat(
    image: ArrayLike,
    length: float,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Return the dark details that are too short to hold a path of `length` pixels.

    This is the `path_closing` minus the image: XOR for bool, and 0 where both are the
    same infinity or `mask` is False.

    Parameters
    ----------
    {image_and_length}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`. If a difference does not fit in that dtype,
        `OverflowError` asks for a wider `out`.

    See Also
    --------
    path_closing, path_white_tophat

    References
    ----------
    .. [1] {heijmans}
    .. [2] {luengo}

    Examples
    --------
    >>> path_black_tophat([9, 1, 9, 5, 5, 5, 9], 3)
    array([0, 8, 0, 0, 0, 0, 0])
    """
    options = PathOptions(length, adjacency, constrained, spacing, mode, cval, margin)
    return _filter(
        image, options, mask, channel_axis, out, workers, closing=True, residue=True
    )


@document(**_DOCS)
def incomplete_path_opening(
    image: ArrayLike,
    length: float,
    max_missing: int,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the bright paths of `length` pixels of which a few may be missing.

    At each grey level, a pixel of the set stays if it lies on a path with at most
    `max_missing` pixels outside the set, anywhere along it, ends included. The missing
    pixels are not filled in. A path that visits a pixel twice counts it twice.

    Parameters
    ----------
    {image_and_length}
    {max_missing}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    incomplete_path_closing, robust_path_opening, generalized_path_opening

    References
    ----------
    .. [1] {heijmans}
    .. [2] {talbot}

    Examples
    --------
    >>> incomplete_path_opening([7, 7, 0, 7, 7, 0, 0, 7], 5, 1)
    array([7, 7, 0, 7, 7, 0, 0, 0])
    """
    options = PathOptions(
        length,
        adjacency,
        constrained,
        spacing,
        mode,
        cval,
        margin,
        max_missing=max_missing,
    )
    return _filter(image, options, mask, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def incomplete_path_closing(
    image: ArrayLike,
    length: float,
    max_missing: int,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the dark paths of `length` pixels of which a few may be missing.

    The dual of `incomplete_path_opening`.

    Parameters
    ----------
    {image_and_length}
    {max_missing}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    incomplete_path_opening

    References
    ----------
    .. [1] {heijmans}
    .. [2] {talbot}

    Examples
    --------
    >>> incomplete_path_closing([0, 0, 7, 0, 0, 7, 7, 0], 5, 1)
    array([0, 0, 7, 0, 0, 7, 7, 7])
    """
    options = PathOptions(
        length,
        adjacency,
        constrained,
        spacing,
        mode,
        cval,
        margin,
        max_missing=max_missing,
    )
    return _filter(image, options, mask, channel_axis, out, workers, closing=True)


@document(**_DOCS)
def robust_path_opening(
    image: ArrayLike,
    length: float,
    max_gap: int,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the bright paths of `length` pixels or more whose gaps are all short.

    At each grey level, a pixel of the set stays if it lies on a path that starts and
    ends in the set and never leaves it for more than `max_gap` pixels in a row. Gaps
    count towards the length, and are not filled in.

    Parameters
    ----------
    {image_and_length}
    {max_gap}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    robust_path_closing, incomplete_path_opening, generalized_path_opening

    References
    ----------
    .. [1] {cokelaer}

    Examples
    --------
    >>> robust_path_opening([7, 0, 7, 0, 7, 0, 0, 7, 7], 4, 1)
    array([7, 0, 7, 0, 7, 0, 0, 0, 0])
    """
    options = PathOptions(
        length, adjacency, constrained, spacing, mode, cval, margin, max_gap=max_gap
    )
    return _filter(image, options, mask, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def robust_path_closing(
    image: ArrayLike,
    length: float,
    max_gap: int,
    adjacency: AdjacencyLike = None,
    *,
    constrained: bool = False,
    spacing: float | Sequence[float] | None = None,
    mode: str = "inside",
    cval: float = 0,
    margin: int | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the dark paths of `length` pixels or more whose gaps are all short.

    The dual of `robust_path_opening`.

    Parameters
    ----------
    {image_and_length}
    {max_gap}
    {options}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    robust_path_opening

    References
    ----------
    .. [1] {cokelaer}

    Examples
    --------
    >>> robust_path_closing([0, 7, 0, 7, 0, 7, 7, 0, 0], 4, 1)
    array([0, 7, 0, 7, 0, 7, 7, 7, 7])
    """
    options = PathOptions(
        length, adjacency, constrained, spacing, mode, cval, margin, max_gap=max_gap
    )
    return _filter(image, options, mask, channel_axis, out, workers, closing=True)


def _filter(
    image: ArrayLike,
    options: PathOptions,
    mask: ArrayLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    closing: bool,
    residue: bool = False,
) -> Array:
    source = check_masked_image(image, mask, channel_axis)
    filter_ = check_path_filter(
        source.shape, source.array.dtype, closing, options, workers
    )
    if residue:
        return map_residue(source, filter_, closing, out)
    return source.map(filter_, out)
