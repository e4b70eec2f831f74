"""Draw centre lines with Matplotlib."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import read_array
from .._core.checks import Array, Shape, missing_extra
from .._grid.lattice import Lattice

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_steps(
    lattice: Lattice,
    steps: Array,
    widths: Array,
    image: ArrayLike | None,
    ax: "Axes | None",
) -> "Axes":
    """Draw the `steps` between pixels, coloured by their `widths`."""
    shape = lattice.full_shape
    shown = lattice.axes[-2:]
    backdrop = None if image is None else _backdrop(image, shape, shown)
    try:
        from matplotlib import collections, pyplot
    except ImportError as error:
        raise missing_extra("`plot`", "matplotlib", "plot") from error
    ax = pyplot.gca() if ax is None else ax
    if backdrop is not None:
        ax.imshow(backdrop, cmap="gray")
    lines = collections.LineCollection(
        list(steps[..., shown[::-1]]),
        array=widths,
        cmap="plasma",
        capstyle="round",
    )
    if len(widths):  # one blob must not take up the whole scale
        lines.set_clim(0, np.percentile(widths, 98))
    ax.add_collection(lines)
    rows, columns = shown
    ax.set(xlim=(-0.5, shape[columns] - 0.5), ylim=(shape[rows] - 0.5, -0.5))
    ax.set_aspect(lattice.full_spacing[rows] / lattice.full_spacing[columns])
    bar = ax.inset_axes((1.02, 0, 0.04, 1))
    ax.figure.colorbar(lines, cax=bar, label="width", extend="max")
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
