"""Lazy versions of the operators, for Dask arrays of any size.

Each result equals that of the in-memory function at every pixel, whatever the chunks.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from importlib.util import find_spec
from typing import Any

if find_spec("dask") is None:
    raise ImportError(
        "`skimage_paths.dask` needs Dask: `pip install 'skimage_paths[dask]'`."
    )

import skimage_paths

from ._chunked.blocks import Lazy
from ._chunked.docs import twin
from ._chunked.networks import lazy_measure_ridges
from ._chunked.paths import lazy_along_axis, lazy_path_filter, lazy_span_filter
from ._chunked.ridges import lazy_path_ridges
from ._chunked.rorpo import lazy_rorpo
from ._chunked.segmentation import lazy_ridge_probability, lazy_segment_ridges
from ._chunked.sizes import lazy_granulometry
from ._core.channels import ChannelAxis
from ._grid.graphs import AdjacencyLike
from ._networks.network import RidgeNetwork
from ._sizes.families import FamilyLike

__all__ = [
    "generalized_path_closing",
    "generalized_path_opening",
    "granulometry",
    "incomplete_path_closing",
    "incomplete_path_opening",
    "measure_ridges",
    "path_black_tophat",
    "path_closing",
    "path_opening",
    "path_ridges",
    "path_white_tophat",
    "ridge_probability",
    "robust_path_closing",
    "robust_path_opening",
    "rorpo",
    "scale_invariant_rank",
    "segment_ridges",
    "span_closing",
    "span_opening",
]


@twin("3", [1, 1, 1, 5, 5, 5, 1])
def path_opening(
    image: Any, length: float, adjacency: AdjacencyLike = None, **options: Any
) -> Lazy:
    """Return the path opening of a Dask array."""
    _check_keywords(skimage_paths.path_opening, options)
    return lazy_path_filter(image, length, adjacency, closing=False, **options)


@twin("3", [9, 9, 5, 5, 5, 5, 5])
def path_closing(
    image: Any, length: float, adjacency: AdjacencyLike = None, **options: Any
) -> Lazy:
    """Return the path closing of a Dask array."""
    _check_keywords(skimage_paths.path_closing, options)
    return lazy_path_filter(image, length, adjacency, closing=True, **options)


@twin("3", [0, 8, 0, 0, 0, 0, 0])
def path_white_tophat(
    image: Any, length: float, adjacency: AdjacencyLike = None, **options: Any
) -> Lazy:
    """Return the white top-hat by paths of a Dask array."""
    _check_keywords(skimage_paths.path_white_tophat, options)
    return lazy_path_filter(
        image, length, adjacency, closing=False, residue=True, **options
    )


@twin("3", [8, 0, 4, 0, 0, 0, 4])
def path_black_tophat(
    image: Any, length: float, adjacency: AdjacencyLike = None, **options: Any
) -> Lazy:
    """Return the black top-hat by paths of a Dask array."""
    _check_keywords(skimage_paths.path_black_tophat, options)
    return lazy_path_filter(
        image, length, adjacency, closing=True, residue=True, **options
    )


@twin("4, 1", [1, 5, 1, 5, 5, 5, 1])
def incomplete_path_opening(
    image: Any,
    length: float,
    max_missing: int,
    adjacency: AdjacencyLike = None,
    **options: Any,
) -> Lazy:
    """Return the incomplete path opening of a Dask array."""
    _check_keywords(skimage_paths.incomplete_path_opening, options)
    return lazy_path_filter(
        image, length, adjacency, closing=False, max_missing=max_missing, **options
    )


@twin("3, 1", [1, 9, 1, 5, 5, 5, 5])
def incomplete_path_closing(
    image: Any,
    length: float,
    max_missing: int,
    adjacency: AdjacencyLike = None,
    **options: Any,
) -> Lazy:
    """Return the incomplete path closing of a Dask array."""
    _check_keywords(skimage_paths.incomplete_path_closing, options)
    return lazy_path_filter(
        image, length, adjacency, closing=True, max_missing=max_missing, **options
    )


@twin("4, 1", [1, 5, 1, 5, 5, 5, 1])
def robust_path_opening(
    image: Any,
    length: float,
    max_gap: int,
    adjacency: AdjacencyLike = None,
    **options: Any,
) -> Lazy:
    """Return the robust path opening of a Dask array."""
    _check_keywords(skimage_paths.robust_path_opening, options)
    return lazy_path_filter(
        image, length, adjacency, closing=False, max_gap=max_gap, **options
    )


@twin("3, 1", [1, 9, 1, 5, 5, 5, 5])
def robust_path_closing(
    image: Any,
    length: float,
    max_gap: int,
    adjacency: AdjacencyLike = None,
    **options: Any,
) -> Lazy:
    """Return the robust path closing of a Dask array."""
    _check_keywords(skimage_paths.robust_path_closing, options)
    return lazy_path_filter(
        image, length, adjacency, closing=True, max_gap=max_gap, **options
    )


@twin("3", [1, 1, 1, 5, 5, 5, 1])
def span_opening(
    image: Any, length: float, adjacency: AdjacencyLike = None, **options: Any
) -> Lazy:
    """Return the span opening of a Dask array."""
    _check_keywords(skimage_paths.span_opening, options)
    return lazy_span_filter(image, length, adjacency, closing=False, **options)


@twin("3", [9, 9, 5, 5, 5, 5, 5])
def span_closing(
    image: Any, length: float, adjacency: AdjacencyLike = None, **options: Any
) -> Lazy:
    """Return the span closing of a Dask array."""
    _check_keywords(skimage_paths.span_closing, options)
    return lazy_span_filter(image, length, adjacency, closing=True, **options)


@twin("0.75", [1, 9, 5, 5, 5, 5, 5])
def scale_invariant_rank(
    image: Any,
    fill_fraction: float | Fraction,
    length: float | Fraction = 0,
    adjacency: None = None,
    **options: Any,
) -> Lazy:
    """Return the scale-invariant rank of a Dask array along one `axis`."""
    function = skimage_paths.scale_invariant_rank
    _check_keywords(function, options)
    return lazy_along_axis(function, image, length, fill_fraction, adjacency, **options)


@twin("3, 0.5", [1, 5, 1, 5, 5, 5, 1])
def generalized_path_opening(
    image: Any,
    length: float | Fraction,
    fill_fraction: float | Fraction,
    adjacency: None = None,
    **options: Any,
) -> Lazy:
    """Return the generalized path opening of a Dask array along one `axis`."""
    function = skimage_paths.generalized_path_opening
    _check_keywords(function, options)
    return lazy_along_axis(function, image, length, fill_fraction, adjacency, **options)


@twin("3, 0.5", [5, 9, 5, 5, 5, 5, 5])
def generalized_path_closing(
    image: Any,
    length: float | Fraction,
    fill_fraction: float | Fraction,
    adjacency: None = None,
    **options: Any,
) -> Lazy:
    """Return the generalized path closing of a Dask array along one `axis`."""
    function = skimage_paths.generalized_path_closing
    _check_keywords(function, options)
    return lazy_along_axis(function, image, length, fill_fraction, adjacency, **options)


def path_ridges(
    image: Any, length: float = 40, width: float | Sequence[float] = 5, **options: Any
) -> Lazy:
    """Return the ridge map of a 2-D or 3-D Dask array.

    The definition, the arguments and the references are those of
    :func:`skimage_paths.path_ridges`, without `out`. The halo is the reach that
    :ref:`ridge-map` gives, so chunks should be several times as large.

    Returns
    -------
    dask.array.Array
        Equal to the in-memory result, and chunked like `image`.

    Examples
    --------
    >>> import dask.array as da
    >>> image = da.ones((60, 200), chunks=50)
    >>> image[29:32] = 0
    >>> path_ridges(image).compute()[[10, 30], 100] > 0.5
    array([False,  True])
    """
    _check_keywords(skimage_paths.path_ridges, options)
    return lazy_path_ridges(image, length, width, **options)


def ridge_probability(
    image: Any, width: float | Sequence[float] | None = None, **options: Any
) -> Lazy:
    """Return how likely each pixel of a 2-D or 3-D Dask array is to lie on a ridge.

    The arguments are those of :func:`skimage_paths.ridge_probability`, without `out`.
    The halo is the reach that :doc:`/model` gives, so chunks should be several times as
    large.

    Returns
    -------
    dask.array.Array
        Equal to the in-memory result, and chunked like `image`.

    Examples
    --------
    >>> import dask.array as da
    >>> image = da.ones((60, 800), chunks=400)
    >>> image[29:32] = 0
    >>> ridge_probability(image).compute()[[10, 30], 400] > 0.5
    array([False,  True])
    """
    _check_keywords(skimage_paths.ridge_probability, options)
    return lazy_ridge_probability(image, width, **options)


def segment_ridges(
    image: Any,
    length: float | None = None,
    width: float | Sequence[float] | None = None,
    **options: Any,
) -> Lazy:
    """Mark the vessels, cracks or fibres of a 2-D or 3-D Dask array.

    The arguments are those of :func:`skimage_paths.segment_ridges`, without `out`. The
    halo is the reach that :doc:`/model` gives, so chunks should be several times as
    large.

    Returns
    -------
    dask.array.Array
        Equal to the in-memory result, and chunked like `image`.

    Examples
    --------
    >>> import dask.array as da
    >>> image = da.ones((60, 800), chunks=400)
    >>> image[29:32] = 0
    >>> segment_ridges(image).compute()[[10, 30], 400]
    array([False,  True])
    """
    _check_keywords(skimage_paths.segment_ridges, options)
    return lazy_segment_ridges(image, length, width, **options)


def measure_ridges(
    binary: Any,
    *,
    spacing: float | Sequence[float] | None = None,
    min_branch_length: float | None = None,
    intensity_image: Any = None,
    max_gap: float = 0,
    labels: Any = None,
    max_width: float | None = None,
) -> RidgeNetwork:
    """Measure the ridges in a 2-D or 3-D mask that need not fit in memory.

    The other arguments and the table are those of :func:`skimage_paths.measure_ridges`.
    Unlike the other functions here, it computes at once. Each chunk of the mask is
    computed once, and only its outline is gathered. The result equals that in memory.

    Parameters
    ----------
    max_width : float, optional
        The greatest diameter of a ridge, in the units of `spacing`, which sets the
        first halo. Where that is too narrow, work is repeated. The default is 50
        pixels.

    Returns
    -------
    RidgeNetwork
        Its ``skeleton`` is a Dask array, chunked like `binary`.

    Examples
    --------
    >>> import dask.array as da
    >>> mask = da.zeros((60, 300), bool, chunks=100)
    >>> mask[29:32] = True
    >>> measure_ridges(mask)
    <RidgeNetwork: 1 branches, 0 junctions, 2 endpoints, total length 300>
    """
    return lazy_measure_ridges(
        binary, spacing, min_branch_length, intensity_image, max_gap, labels, max_width
    )


def rorpo(image: Any, length: float | Sequence[float], **options: Any) -> Any:
    """Return the RORPO response of a 2-D or 3-D Dask array.

    The definition, the arguments and the references are those of
    :func:`skimage_paths.rorpo`, without `out`. In 3-D one step is not local: it takes a
    first pass over the chunks, which settles the interfaces between them. See
    :doc:`/large`.

    Returns
    -------
    response : dask.array.Array
        Equal to the in-memory result, and chunked like `image`.
    direction : dask.array.Array
        Only with `return_direction`.

    Examples
    --------
    >>> import dask.array as da
    >>> rorpo(da.eye(6, chunks=2, dtype=int), 3).compute().diagonal()
    array([1, 1, 1, 1, 1, 1])
    """
    _check_keywords(skimage_paths.rorpo, options)
    return lazy_rorpo(image, length=length, **options)


def granulometry(
    image: Any,
    sizes: int | Iterable[float],
    family: FamilyLike = "disk",
    *,
    labels: Any = None,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    workers: int | None = 1,
    **kwargs: Any,
) -> Any:
    """Return the granulometry of a Dask array by a local family.

    The definition, the arguments and the references are those of
    :func:`skimage_paths.granulometry`, without `progress`. The local families are
    ``"square"``, ``"diamond"``, ``"disk"``, ``"line"``, ``"path"`` and ``"span"``.

    Returns
    -------
    dask.delayed.Delayed
        Computes to a `~skimage_paths.Granulometry`. Volumes of integers equal the
        in-memory ones; those of floats are summed in another order.

    Examples
    --------
    >>> import dask.array as da
    >>> bars = da.from_array(np.array([0, 1, 1, 0, 1, 1, 1, 1, 0]), chunks=3)
    >>> granulometry(bars, [2, 3, 5], "line").compute().volumes
    array([6, 4, 0])
    """
    return lazy_granulometry(
        image, sizes, family, labels, mask, channel_axis, workers, kwargs
    )


def _check_keywords(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Accept the keywords of the in-memory `function`, except `out`."""
    accepted = [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name != "out"
    ]
    if unknown := sorted(options.keys() - accepted):
        raise TypeError(
            f"`skimage_paths.dask.{function.__name__}` takes the keywords "
            f"{', '.join(f'`{name}`' for name in accepted)}; got `{unknown[0]}`."
        )


def __getattr__(name: str) -> Any:
    """Explain why an operator of the package is missing here."""
    public = getattr(skimage_paths, name) if name in skimage_paths.__all__ else None
    if inspect.isfunction(public) and name not in ("cone", "cones"):
        raise AttributeError(
            f"`{name}` has no exact chunked form in `skimage_paths.dask`, and is not "
            f"approximated. Call `skimage_paths.{name}` on the computed array."
        )
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
