"""The score of the best path through each pixel, for any way to combine weights."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import read_array
from .._core.channels import ChannelAxis, check_channel_axes
from .._core.checks import Array, check_out
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.key_filter import from_level_zero, on_keys
from .._core.limits import require_memory
from .._core.named_axes import align, axis_names
from .._core.threads import count_workers
from .._grid.dag import Dag, to_dags
from .._grid.graphs import AdjacencyLike
from .._kernels import grid as kernels
from .members import check_members
from .semigroup import OBJECT_BYTES, best_objects
from .supremum import supremum

#: The bytes that a thread needs per vertex and component of the weights.
SCORE_BYTES = 48


@document()
def best_path_score(
    weights: ArrayLike,
    adjacency: AdjacencyLike = None,
    *,
    combine: str | Callable[[Any, Any], Any] = "sum",
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Return the highest score of any path through each pixel.

    The score of a path combines the weights of its pixels, from first to last. A path
    may have any length, down to the pixel itself.

    Parameters
    ----------
    weights : array_like
        The weight of each pixel. For ``"lexicographic"``, an extra last axis holds a
        vector per pixel. For a callable, an array of objects or strings is accepted.
    adjacency : Adjacency, array_like, sparse matrix or list of these, optional
        The steps of a path, without cycles; a list gives the best path of any member.
        The default is one cone per direction, as `cones` lists them.
    combine : {"sum", "max", "lexicographic"} or callable, optional
        ``"lexicographic"`` adds vectors and compares them by their first difference.
        A function ``combine(a, b)`` of two Python values must be associative, and must
        not decrease when `a` or `b` grows. It need not commute. It is called from one
        thread, a few times per pixel, and so is far slower than the named choices.
    mask : array_like of bool, optional
        No path uses a pixel where this is False, and the result copies its weight.
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        The scores, with the shape of `weights`. Sums are int64, or float64 for floats;
        ``"max"`` keeps the dtype. A callable gives the dtype of the numbers that it
        returns, or else objects.

    Raises
    ------
    OverflowError
        If a sum of integers could exceed 64 bits.

    See Also
    --------
    path_opening_transform, scale_invariant_rank

    References
    ----------
    .. [1] {gronde}

    Examples
    --------
    >>> best_path_score([2, -1, 3, -9, 1, 1])
    array([ 4,  4,  4, -3,  2,  2])
    >>> best_path_score([2, 0, 3, 4], combine=lambda a, b: a * b)
    array([ 2,  0, 12, 12])
    """
    threads = count_workers(workers)
    if callable(combine):
        return _score_objects(weights, adjacency, combine, mask, channel_axis, out)
    if not isinstance(combine, str) or combine not in ("sum", "max", "lexicographic"):
        raise ValueError(
            "`combine` must be 'sum', 'max', 'lexicographic' or a function of two "
            f"scores; got {combine!r}."
        )
    if combine == "lexicographic":
        return _score_vectors(weights, adjacency, mask, channel_axis, out, threads)
    checked = check_masked_image(weights, mask, channel_axis, "weights")
    dags = to_dags(check_members(adjacency, checked.shape), checked.shape)

    size = _require_memory(dags, SCORE_BYTES + 16)

    def best(score: Callable[[Dag], Array]) -> Array:
        return supremum(score, dags, threads, SCORE_BYTES * size, "weights")

    def best_sum(values: Array, usable: Array | None) -> Array:
        terms, barrier = _terms(values, usable, dags)
        inside = terms if usable is None else np.where(usable, terms, barrier)
        sums = best(lambda dag: dag.extract(dag.best_sums(dag.embed(inside, barrier))))
        return sums if usable is None else np.where(usable, sums, terms)

    def best_max(values: Array, usable: Array | None) -> Array:
        def spread(levels: Array, highest: int) -> Array:
            rows = levels.astype(np.int64)[..., None]
            return best(lambda dag: _join_rows(rows, usable, dag, add=False))[..., 0]

        operator = from_level_zero(spread, values.dtype)
        return on_keys(operator, values, usable, False, "ranked")

    if combine == "max":
        return checked.map(best_max, out)
    return checked.map(best_sum, out, _sum_type(checked.array))


def _require_memory(dags: list[Dag], each: int) -> int:
    """Make sure of `each` bytes per vertex of the largest graph; return its size."""
    size = max(dag.size for dag in dags)
    require_memory(each * size, "the size of `weights`")
    return size


def _sum_type(weights: Array) -> Any:
    return np.float64 if weights.dtype.kind == "f" else np.int64


def _widen(weights: Array) -> Array:
    """Convert to the type of the sums; masked weights too, which the result copies."""
    if weights.dtype.kind == "u" and (highest := int(weights.max())) >= 2**63:
        raise _overflow(highest)
    return weights.astype(_sum_type(weights))


def _terms(values: Array, mask: Array | None, dags: list[Dag]) -> tuple[Array, Any]:
    """Widen weights that can be summed safely; also return one that ends any path."""
    used = values if mask is None else values[mask]
    low, high = used.min(initial=0).item(), used.max(initial=0).item()
    if values.dtype.kind == "f":
        if low == -math.inf and high == math.inf:
            raise ValueError(
                "`weights` must not hold both inf and -inf, whose sum is undefined."
            )
        return _widen(values), -math.inf
    longest = max(dag.longest for dag in dags)
    if high * longest >= 2**63 - 1 and sum(used[used > 0].tolist()) >= 2**63 - 1:
        raise _overflow(high)
    return _widen(values), np.int64(-(2**63) + 1)


def _join_rows(rows: Array, mask: Array | None, dag: Dag, add: bool) -> Array:
    """Return the best path scores for an image with a vector on its last axis."""
    usable = dag.embed(np.asarray(True if mask is None else mask), 0, np.uint8)
    flat = np.stack([dag.embed(part, 0) for part in np.moveaxis(rows, -1, 0)], -1)
    total = flat.copy()
    kernel = kernels.best_paths
    for backward, links in enumerate(dag.links):
        kernel.join_best_tails(flat, total, usable, links, bool(backward), add)
    return np.stack([dag.extract(part) for part in total.T], -1)


def _score_vectors(
    weights: Any,
    adjacency: AdjacencyLike,
    mask: ArrayLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int,
) -> Array:
    mask = align(mask, "mask", axis_names(weights)[:-1])
    weights = read_array(weights, "weights")
    array = np.asarray(weights)
    if array.ndim < 2 or not array.shape[-1]:
        raise ValueError(
            "`weights` must have a last axis that holds a vector per pixel for "
            f"`combine='lexicographic'`; got shape {array.shape}."
        )
    axes = None
    if channel_axis is not None:
        axes = check_channel_axes(channel_axis, array.shape, "weights")
    if axes and array.ndim - 1 in axes:
        raise ValueError(
            "`channel_axis` must not be the last axis, which holds the vectors for "
            "`combine='lexicographic'`."
        )
    # The largest component stands for the pixel: it is NaN if any component is.
    pixels = array.max(axis=-1)
    if np.ma.isMA(weights):
        pixels = np.ma.masked_array(pixels, np.ma.getmaskarray(weights).any(axis=-1))
    checked = check_masked_image(pixels, mask, axes, "weights")
    dags = to_dags(check_members(adjacency, checked.shape), checked.shape)
    check_out(out, array.shape, _sum_type(array))
    _require_memory(dags, (SCORE_BYTES + 24) * array.shape[-1])
    result = np.empty(array.shape, _sum_type(array))
    channels = zip(checked.split(array), checked.split(result), strict=True)
    if array.size:
        for (rows, target), (_, usable) in zip(
            channels, checked.channels(), strict=True
        ):
            target[...] = _best_vectors(rows, usable, dags, workers)
    masked = weights if np.ma.isMA(weights) else None
    return replace(checked, masked_array=masked).deliver(result, out)


def _best_vectors(
    rows: Array, mask: Array | None, dags: list[Dag], workers: int
) -> Array:
    # A best path may be very low in its later components, so both signs must fit.
    used = (rows if mask is None else rows[mask]).astype(float)
    reach = np.abs(used).max(initial=0)
    if reach == math.inf:
        raise ValueError("`weights` must be finite for `combine='lexicographic'`.")
    if rows.dtype.kind != "f" and reach * max(dag.longest for dag in dags) >= 2**62:
        raise _overflow(reach)
    terms = _widen(rows)

    def higher(first: Array, second: Array) -> Array:
        place = np.argmax(first != second, axis=-1, keepdims=True)
        return np.where(np.take_along_axis(first > second, place, -1), first, second)

    each = SCORE_BYTES * rows.shape[-1] * max(dag.size for dag in dags)
    score = partial(_join_rows, terms, mask, add=True)
    return supremum(score, dags, workers, each, "weights", higher)


def _score_objects(
    weights: Any,
    adjacency: AdjacencyLike,
    combine: Callable[[Any, Any], Any],
    mask: ArrayLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
) -> Array:
    pixels = weights
    opaque = getattr(getattr(weights, "dtype", None), "kind", "b") in "OSU"
    if opaque:
        mask = align(mask, "mask", axis_names(weights))
        pixels = np.zeros_like(weights, bool)  # keeps the mask of a masked array
    checked = check_masked_image(pixels, mask, channel_axis, "weights")
    dags = to_dags(check_members(adjacency, checked.shape), checked.shape)
    _require_memory(dags, OBJECT_BYTES + 40 * math.prod(checked.channel_shape))
    result = np.asarray(weights if opaque else checked.array).astype(object)
    if result.size:
        for own, (_, usable) in zip(
            checked.split(result), checked.channels(), strict=True
        ):
            where = ... if usable is None else usable
            scores = (best_objects(own, usable, dag, combine)[where] for dag in dags)
            own[where] = reduce(np.maximum, scores)
    if not opaque and all(isinstance(score, numbers.Real) for score in result.flat):
        narrow = np.array(result.tolist()).reshape(result.shape)
        result = narrow if (narrow == result)[result == result].all() else result
    if result.dtype != object or getattr(out, "dtype", None) != np.dtype(object):
        check_out(out, result.shape, result.dtype)
    elif out is not None and out.shape != result.shape:
        raise ValueError(f"`out` must have shape {result.shape}; got {out.shape}.")
    return checked.deliver(result, out)


def _overflow(weight: float) -> OverflowError:
    return OverflowError(
        f"`weights` reach {weight:.3g}, so the sum along a path may not fit in int64. "
        "Convert them to float, or pass a function as `combine` for exact sums."
    )
