"""The result of `measure_ridges`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import read_array
from ..._core.checks import Array, Shape, missing_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class RidgeNetwork:
    """The centre lines that `measure_ridges` finds, and their table.

    Lengths and widths are in the units of `spacing`. Coordinates are indices of pixels.

    Attributes
    ----------
    skeleton : ndarray of float
        The local width on the centre lines and 0 elsewhere, in the shape of the mask.
        ``skan.Skeleton`` reads it.
    branches : dict of str to ndarray
        A table with a row for each branch, which ``pandas.DataFrame`` reads. Its
        columns are ``length``, ``width``, ``min_width``, ``max_width``,
        ``tortuosity``, ``orientation``, ``network``, ``start``, ``end`` and, if an
        image was given, ``intensity_mean``; `measure_ridges` defines them.
    paths : list of ndarray of int
        The adjacent pixels of each branch, one in each row, from its start to its end.
    junctions : ndarray of int
        The places where three or more branches meet, one in each row.
    endpoints : ndarray of int
        The free ends, one in each row.
    spacing : tuple of float
        The size of a pixel along each axis.

    Examples
    --------
    >>> mask = np.zeros((9, 40), bool)
    >>> mask[3:6, 5:35] = True
    >>> measure_ridges(mask)
    <RidgeNetwork: 1 branches, 0 junctions, 2 endpoints, total length 30>
    """

    skeleton: Array
    branches: dict[str, Array]
    paths: list[Array]
    junctions: Array
    endpoints: Array
    spacing: tuple[float, ...]

    @property
    def total_length(self) -> float:
        """The sum of the lengths of the branches."""
        return float(self.branches["length"].sum())

    def __repr__(self) -> str:
        return (
            f"<RidgeNetwork: {len(self.paths)} branches, {len(self.junctions)} "
            f"junctions, {len(self.endpoints)} endpoints, total length "
            f"{self.total_length:.6g}>"
        )

    def plot(self, image: ArrayLike | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the centre lines, coloured by width, with a colour bar.

        A volume is seen along its first axis.

        Parameters
        ----------
        image : array_like, optional
            A grey or colour image of the shape of the mask, to draw the lines on. A
            volume is shown by its maximum.
        ax : matplotlib.axes.Axes, optional
            Where to draw. Default: the current axes.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        shape = self.skeleton.shape
        shown = list(spatial_axes(shape)[-2:])
        backdrop = None if image is None else _backdrop(image, shape, shown)
        try:
            from matplotlib import collections, pyplot
        except ImportError as error:
            raise missing_extra("`plot`", "matplotlib", "plot") from error
        ax = pyplot.gca() if ax is None else ax
        if backdrop is not None:
            ax.imshow(backdrop, cmap="gray")
        steps, widths = steps_and_widths(self)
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
        ax.set_aspect(self.spacing[rows] / self.spacing[columns])
        bar = ax.inset_axes((1.02, 0, 0.04, 1))
        ax.figure.colorbar(lines, cax=bar, label="width", extend="max")
        return ax


# Pickles find the class under its public name.
RidgeNetwork.__module__ = "skimage_paths"


def empty_network(
    shape: Shape, spacing: tuple[float, ...], with_intensity: bool
) -> RidgeNetwork:
    """Return the network of a mask with no branch: every column, and no row."""
    sizes = ["length", "width", "min_width", "max_width", "tortuosity", "orientation"]
    branches = {name: np.empty(0) for name in sizes}
    branches |= {name: np.empty(0, np.intp) for name in ("network", "start", "end")}
    if with_intensity:
        branches["intensity_mean"] = np.empty(0)
    none = np.empty((0, len(shape)), np.intp)
    return RidgeNetwork(np.zeros(shape), branches, [], none, none, spacing)


def steps_and_widths(network: RidgeNetwork) -> tuple[Array, Array]:
    """Return the two pixels of each step, as (steps, 2, ndim), and the width there."""
    steps = [np.stack([path[:-1], path[1:]], axis=1) for path in network.paths]
    pairs = np.concatenate([np.empty((0, 2, network.skeleton.ndim), np.intp), *steps])
    return pairs, network.skeleton[tuple(pairs[:, 0].T)]


def spatial_axes(shape: Shape) -> tuple[int, ...]:
    """Return the axes but those of side 1, of which the last make up two if need be."""
    longest_first = sorted(
        range(len(shape)), key=lambda axis: (shape[axis] == 1, -axis)
    )
    return tuple(sorted(longest_first[: max(2, len(shape) - shape.count(1))]))


def _backdrop(image: ArrayLike, shape: Shape, shown: list[int]) -> Array:
    array = read_array(image, "image")
    if array.shape not in (shape, (*shape, 3), (*shape, 4)):
        raise ValueError(
            f"`image` must have the shape of the mask, {shape}, or that with colours "
            f"on a last axis; got {array.shape}."
        )
    hidden = tuple(axis for axis in range(len(shape)) if axis not in shown)
    return np.fmax.reduce(array, axis=hidden)
