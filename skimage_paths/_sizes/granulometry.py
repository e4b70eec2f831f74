"""Size distributions: how much of an image each of a family of openings removes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_choice, missing_extra
from .._core.docstrings import document
from .._core.extremes import extreme
from .._core.images import check_masked_image
from .._core.limits import require_memory
from .._core.progress import progress_bar
from .._grid.step_costs import Spacing
from .families import FamilyLike, check_family
from .region_sums import Regions, check_labels, measure, zero_volumes
from .size_lists import Sizes, check_sizes, size_array, sort_sizes, split_sizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CURVES = ("spectrum", "distribution", "removed", "volumes")


@dataclass(frozen=True, eq=False)
class Granulometry:
    """The curves that `granulometry` measures.

    Each curve has the sizes on its last axis. Before it comes an axis of labels if
    there are labels, and before that one of channels if there are channels.

    Attributes
    ----------
    sizes : ndarray
        The sizes used, increasing, in pixels or in the units of `spacing`: int64 if
        they are all whole, or else float64. Negative ones are closings.
    volumes : ndarray
        The sum of each filtered image. For an integer or boolean image it is exact:
        int64, or Python integers if that is too small. For a float image, float64.
    removed : ndarray
        What each opening takes from `total`, or each closing adds to it.
    distribution : ndarray of float
        ``1 - volumes / total``, which never decreases with the size and is negative
        for closings. If the image has negative values, volumes are taken above its
        minimum. It is 0 where there is no volume at all.
    spectrum : ndarray of float
        The share of the volume that survives each size but not the next one further
        from 0, so an object counts at the largest size that it holds. The outermost
        size has no next one and gets 0: measure one step beyond the largest object.
    total : scalar or ndarray
        The sum of the image itself.
    labels : ndarray of int or None
        The label of each row.
    spacing : tuple of float or None
        The size of a pixel along each axis, if the sizes are physical.

    Examples
    --------
    Two bars, 2 and 4 pixels long. A third of the volume holds no more than a length
    of 2:

    >>> curves = granulometry([0, 1, 1, 0, 1, 1, 1, 1, 0], 5, "line")
    >>> curves.removed
    array([0, 0, 2, 2, 6])
    >>> curves.spectrum.round(2)
    array([0.  , 0.33, 0.  , 0.67, 0.  ])
    >>> int(curves.sizes[curves.spectrum.argmax()])
    4
    """

    sizes: Array
    volumes: Array
    removed: Array
    distribution: Array
    spectrum: Array
    total: Any
    labels: Array | None = None
    spacing: tuple[float, ...] | None = None

    def plot(
        self, ax: Axes | None = None, *, curve: str = "spectrum", **kwargs: Any
    ) -> Axes:
        """Draw a curve against the size, with one line for each channel and label.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. Default: the current axes.
        curve : {"spectrum", "distribution", "removed", "volumes"}, optional
            What to draw.
        **kwargs
            Passed on to `matplotlib.axes.Axes.plot`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        rows = getattr(self, check_choice(curve, "curve", CURVES)).astype(float)
        if ax is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise missing_extra("`plot`", "matplotlib", "plot") from error
            ax = pyplot.gca()
        for index in np.ndindex(rows.shape[:-1]):
            names = [f"channel {position}" for position in index]
            if self.labels is not None:
                names[-1] = f"label {self.labels[index[-1]]}"
            style = {"label": ", ".join(names) or None, **kwargs}
            ax.plot(self.sizes, rows[index], **style)
        in_pixels = self.spacing is None and self.sizes.dtype.kind == "i"
        unit = "pixels" if in_pixels else "units of spacing"
        ax.set(xlabel=f"size ({unit})", ylabel=curve)
        ax.locator_params(axis="x", integer=in_pixels)
        if rows.ndim > 1 and 0 < rows[..., 0].size <= 10:
            ax.legend()
        return ax


# Pickles find the class under its public name.
Granulometry.__module__ = "skimage_paths"


@document()
def granulometry(
    image: ArrayLike,
    sizes: int | Iterable[float],
    family: FamilyLike = "disk",
    *,
    labels: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    progress: bool = False,
    channel_axis: ChannelAxis = None,
    workers: int | None = None,
    **kwargs: Any,
) -> Granulometry:
    """Measure the sizes of the structures in an image, without segmenting it.

    The image is opened at each size and summed. What disappears from one size to the
    next belongs to bright structures of that size [1]_ [2]_; closings do the same for
    dark ones.

    Parameters
    ----------
    image : array_like
        A binary or grey image of any number of dimensions, with finite values.
    sizes : int or sequence of float
        The sizes; a number n stands for 1 to n. They are whole pixels, or any physical
        sizes with `spacing`. Negative sizes are closings, and 0 is the image itself.
        They are sorted, and repeats dropped.
    family : str or callable, optional
        ``"square"``, ``"diamond"`` or ``"disk"`` (the size is the radius), ``"line"``,
        ``"path"`` or ``"span"`` (the length), ``"area"`` (the number of pixels),
        ``"reconstruction"``, ``"criteria"``, or an opening ``function(image, size)``.
        Digital disks, segments and spans do not nest, so there each opening is joined
        with those of the larger `sizes`. See :ref:`families`.
    labels : array_like of int, optional
        Regions to sum over separately; 0 is the background and gets no row. The
        filters see the whole image, so each size still takes one pass.
    mask : array_like of bool, optional
        Where this is False nothing fits and nothing is summed; NaN is allowed there.
    progress : bool, optional
        Show a progress bar. Needs tqdm.
    {channel_axis}
    {workers}
    **kwargs
        Options of the family, such as `angles` for ``"line"``, or `spacing`, the size
        of a pixel along each axis, for ``"disk"``, ``"path"`` and ``"span"``.

    Returns
    -------
    Granulometry
        With `sizes`, `volumes`, `removed`, `distribution`, `spectrum` and `plot()`.

    See Also
    --------
    size_transform

    References
    ----------
    .. [1] J. Serra, Image Analysis and Mathematical Morphology, Academic Press, 1982,
           chapter 10.
    .. [2] {najman}

    Examples
    --------
    >>> bars = np.array([0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 0])
    >>> result = granulometry(bars, [1, 2, 3, 4, 5], "line")
    >>> result.volumes
    array([8, 8, 4, 4, 0])
    >>> result.spectrum
    array([0. , 0.5, 0. , 0.5, 0. ])

    With pixels of 0.25 mm, the bars are 0.5 and 1 mm long:

    >>> granulometry(bars, [0.5, 0.75, 1, 1.25], "path", spacing=0.25).volumes
    array([8, 4, 4, 0])
    """
    checked = check_masked_image(image, mask, channel_axis, by_channel=True)
    shape, dtype = checked.shape, checked.array.dtype
    used = sort_sizes(check_sizes(sizes, kwargs))
    filters = check_family(family, shape, dtype, workers, kwargs)
    labels = checked.aligned(labels, "labels")
    owners = None if labels is None else check_labels(labels, shape)
    names = None if owners is None else np.unique(owners[owners > 0])
    rows = (math.prod(checked.channel_shape), 1 if names is None else len(names))
    require_curves(math.prod(rows), used)
    channels = list(checked.channels())
    lowest = [check_finite(values, usable) for values, usable in channels]

    volumes, total = zero_volumes((*rows, len(used)), dtype), zero_volumes(rows, dtype)
    floor = zero_volumes(rows, dtype)
    steps = len(channels) * sum(len(side) for _, side in split_sizes(used))
    with progress_bar(progress, steps, "granulometry", "size") as advance:
        for index, (values, usable) in enumerate(channels):
            regions = Regions(shape, usable, owners, names)
            total[index], volumes[index] = measure(
                values, usable, regions, filters, used, advance
            )
            with np.errstate(over="ignore"):
                floor[index] = regions.counts.astype(floor.dtype) * lowest[index]
    # An axis for each that the user gave channels, and one for labels if any.
    axes = (*checked.channel_shape, *([] if names is None else [len(names)]))
    volumes = volumes.reshape(*axes, len(used))
    return build_granulometry(
        used, volumes, total.reshape(axes), floor.reshape(axes), names, filters.spacing
    )


def require_curves(rows: int, sizes: Sizes) -> None:
    """Raise `MemoryError` unless the curves for so many channels and labels fit."""
    require_memory((8 + 56 * rows) * len(sizes), "the number of `sizes`")


def check_finite(values: Array, mask: Array | None) -> int | float:
    """Refuse infinite values. Return the lowest value if it is negative, or else 0."""
    if values.dtype.kind in "bu":
        return 0
    lowest = min(extreme(values, mask, top=False).item(), 0)
    if lowest == -np.inf or extreme(values, mask, top=True) == np.inf:
        raise ValueError(
            "`image` must be finite to have a volume; got infinite values. Leave them "
            "out with `mask=np.isfinite(image)`."
        )
    return lowest


def build_granulometry(
    sizes: Sizes,
    volumes: Array,
    total: Array,
    floor: Array,
    labels: Array | None,
    spacing: Spacing | None,
) -> Granulometry:
    """Return the curves for the summed `volumes` at the increasing `sizes`.

    `total` is the volume of the image, and `floor` that of the level from which the
    distribution is measured. Both lack the last axis of `volumes`.
    """
    steps = size_array(sizes)
    with np.errstate(over="ignore", invalid="ignore"):
        lost = total[..., None] - volumes
        scale = (total[..., None] - floor[..., None]).astype(float)
    if not (np.isfinite(lost.astype(float)).all() and np.isfinite(scale).all()):
        raise OverflowError("The volume of `image` exceeds float64; scale it down.")

    def share(amounts: Array) -> Array:
        result = np.zeros(amounts.shape)
        return np.divide(amounts.astype(float), scale, out=result, where=scale > 0)

    # What goes between two sizes counts at the one nearer to 0. Between a closing and
    # an opening it is smaller than both, and counts at neither.
    between, spectrum = share(np.diff(lost)), np.zeros(volumes.shape)
    spectrum[..., :-1] += between * (steps[:-1] >= 0)
    spectrum[..., 1:] += between * (steps[1:] <= 0)
    removed = np.where(steps < 0, -lost, lost)
    volumes, removed, total = map(_compact, (volumes, removed, total))
    pixel = None if spacing is None else spacing.sizes
    return Granulometry(
        steps, volumes, removed, share(lost), spectrum, total[()], labels, pixel
    )


def _compact(volumes: Array) -> Array:
    """Return Python integers as int64 if they all fit."""
    fits = volumes.dtype == object and all(abs(v) < 2**63 for v in volumes.flat)
    return volumes.astype(np.int64) if fits else volumes
