"""Draw centre lines with Matplotlib."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import read_array
from .._core.checks import Array, Shape, check_choice, missing_extra
from .._grid.lattice import Lattice
from .lines import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def colours(color: str, branches: Table, paths: list[Array], widths: Array) -> Array:
    """Return the value by which each step between two pixels is coloured."""
    if check_choice(color, "color", ["branch", *branches]) == "width":
        return widths
    values = np.arange(len(paths)) if color == "branch" else branches[color]
    return np.repeat(values, np.array([len(path) - 1 for path in paths], int))


def plot_steps(
    lattice: Lattice,
    steps: Array,
    values: Array,
    name: str,
    image: ArrayLike | None,
    ax: "Axes | None",
) -> "Axes":
    """Draw the `steps` between pixels, coloured by the `values` of that `name`."""
    shape = lattice.full_shape
    shown = lattice.axes[-2:]
    backdrop = None if image is None else _backdrop(image, shape, shown)
    try:
        from matplotlib import collections, colormaps, pyplot, ticker
    except ImportError as error:
        raise missing_extra("`plot`", "matplotlib", "plot") from error
    ax = pyplot.gca() if ax is None else ax
    if backdrop is not None:
        ax.imshow(backdrop, cmap="gray")
    lines = collections.LineCollection(
        list(steps[..., shown[::-1]]),
        cmap=colormaps["plasma"].with_extremes(bad="0.5"),
        capstyle="round",
    )
    ax.add_collection(lines)
    rows, columns = shown
    ax.set(xlim=(-0.5, shape[columns] - 0.5), ylim=(shape[rows] - 0.5, -0.5))
    ax.set_aspect(lattice.full_spacing[rows] / lattice.full_spacing[columns])
    if name == "branch":
        lines.set_color(colormaps["tab10"](values % 10))
        return ax
    lines.set_array(np.ma.masked_invalid(1.0 * values))
    finite, whole = values[np.isfinite(values)], values.dtype.kind in "biu"
    if len(finite) and not whole:  # one blob must not take up the whole scale
        lines.set_clim(
            0 if name == "width" else finite.min(), np.percentile(finite, 98)
        )
    ax.figure.colorbar(
        lines,
        cax=ax.inset_axes((1.02, 0, 0.04, 1)),
        label=name,
        extend="neither" if whole else "max",
        ticks=ticker.MaxNLocator(integer=True) if whole else None,
    )
    return ax


def _backdrop(image: ArrayLike, shape: Shape, shown: list[int]) -> Array:
    array = read_array(image, "image")
    if array.shape not in (shape, (*shape, 3), (*shape, 4)):
        raise ValueError(
            f"`image` must have the shape of the mask, {shape}, or that with colours "
            f"on a last axis; got {array.shape}."
        )
    hidden = tuple(axis for axis in range(len(shape)) if axis not in shown)
    return np.fmax.reduce(array, axis=hidden)
