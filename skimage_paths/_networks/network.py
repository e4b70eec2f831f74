"""The result of `measure_ridges`."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, as_number
from .._core.files import write
from .._grid.lattice import Lattice
from . import exports, pixels
from .assembly import fields
from .canvas import Chunks
from .fibres.filaments import join_filaments
from .geometry.curves import Curves
from .lines import Lines, Table
from .nodes import describe_nodes
from .plotting import plot_steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Unavailable(AttributeError, ValueError):
    """A network lacks the data for something. `hasattr` understands this error."""


@dataclass(frozen=True, eq=False, repr=False)
class RidgeNetwork:
    """The centre lines that `measure_ridges` finds, and their table.

    Lengths and widths are in the units of `spacing`. Coordinates are indices of pixels.

    Attributes
    ----------
    skeleton : ndarray of float
        The local width on the centre lines and 0 elsewhere, in the shape of the mask.
    branches : dict of str to ndarray
        A table with a row for each branch, which ``pandas.DataFrame`` reads.
        `measure_ridges` defines its columns.
    paths : list of ndarray of int
        The adjacent pixels of each branch, one in each row, from its start to its end.
        Their steps overstate its length; `curves` do not.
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
    #: The tables of `Lines`. A network of version 0.1, or one made by hand, has none.
    #: It is no field, as `dataclasses.replace` would then carry it to other branches.
    _lines: ClassVar[tuple[Table, ...] | None] = None

    @property
    def total_length(self) -> float:
        """The sum of the lengths of the branches."""
        return float(self.branches["length"].sum())

    @cached_property
    def curves(self) -> list[Array]:
        """The smooth centre line of each branch, in float pixel coordinates.

        Its points are about a pixel apart. Times `spacing`, its length is the table's.
        """
        places = self._measured("`curves`").points["place"]
        return self._by_branch(self._lattice.expand(places))

    @cached_property
    def widths(self) -> list[Array]:
        """The width at each point of `curves`."""
        radii = self._measured("`widths`").points["radii"]
        return self._by_branch(2 * radii * self._lattice.unit)

    @cached_property
    def nodes(self) -> dict[str, Array]:
        """A table with a row for each node number of ``start`` and ``end``.

        Its columns are the pixel coordinates ``coord_0``, ``coord_1`` and so on, the
        ``degree``, the ``width`` of the widest branch there, and ``angle``: the
        smallest between two of its branches, in radians, or NaN at a free end.
        """
        lattice = self._lattice
        curves = (
            self._paths()
            if self._lines is None
            else Lines(*self._lines).curves(lattice)
        )
        return describe_nodes(lattice, curves, self.branches)

    def __repr__(self) -> str:
        return (
            f"<RidgeNetwork: {len(self.paths)} branches, {len(self.junctions)} "
            f"junctions, {len(self.endpoints)} endpoints, total length "
            f"{self.total_length:.6g}>"
        )

    def summary(self, mask: ArrayLike | None = None) -> dict[str, float]:
        """Describe the whole network, as one row of a study.

        Parameters
        ----------
        mask : array_like of bool, optional
            The region that was searched, such as a field of view. Default: the image.

        Returns
        -------
        dict
            ``total_length``; ``length_density``, which is that over the area or volume
            of the region; ``mean_width``, weighted by length, or NaN without a branch;
            and the numbers of ``branches``, ``junctions``, ``endpoints``, connected
            ``networks`` and independent ``loops``.

        Examples
        --------
        >>> row = measure_ridges(np.pad(np.ones((3, 30), bool), 5)).summary()
        >>> round(row["total_length"]), round(row["mean_width"]), row["loops"]
        (30, 3, 0)
        """
        table, total = self.branches, self.total_length
        size = pixels.region_size(self._lattice, mask)
        nodes = len(np.unique([table["start"], table["end"]]))
        networks = len(np.unique(table["network"]))
        weighted = float(table["width"] @ table["length"])
        return {
            "total_length": total,
            "length_density": total / size if size else math.nan,
            "mean_width": weighted / total if total else math.nan,
            "branches": len(self.paths),
            "junctions": len(self.junctions),
            "endpoints": len(self.endpoints),
            "networks": networks,
            "loops": len(self.paths) - nodes + networks,
        }

    def label_branches(self, binary: ArrayLike) -> Array:
        """Give each pixel of a mask the row of its branch, plus 1.

        Parameters
        ----------
        binary : array_like of bool
            The mask that was measured.

        Returns
        -------
        ndarray of int
            0 outside the mask, and on its connected parts that have no branch.

        Examples
        --------
        >>> mask = np.zeros((7, 20), bool)
        >>> mask[:2] = mask[4:] = True
        >>> measure_ridges(mask).label_branches(mask)[:, 9].tolist()
        [1, 1, 0, 0, 2, 2, 2]
        """
        return pixels.label_branches(self._lattice, self._paths(), binary)

    def filaments(self, max_angle: float = math.pi / 4) -> RidgeNetwork:
        """Follow each fibre through its crossings.

        At each junction, the branches that continue each other best in direction and
        width are joined. The pairs are chosen together, as a matching. Two fibres may
        share a stretch, as they do in a shallow crossing.

        Parameters
        ----------
        max_angle : float, optional
            The sharpest turn of a fibre at a junction, in radians from 0 to pi.

        Returns
        -------
        RidgeNetwork
            Its branches are whole fibres. Each has its own two ends or is closed, so
            there are no junctions. A side branch ends on its trunk.

        Examples
        --------
        >>> cross = np.zeros((61, 81), bool)
        >>> cross[28:33, :] = cross[:, 39:42] = True
        >>> np.sort(measure_ridges(cross).filaments().branches["length"]).round()
        array([61., 81.])
        """
        message = f"`max_angle` must be from 0 to pi, in radians; got {max_angle!r}."
        if not 0 <= as_number(max_angle, message) <= math.pi:
            raise ValueError(message)
        lines = self._measured("`filaments`")
        if self.paths:
            lines = join_filaments(lines, self._lattice, max_angle)
        chunks = getattr(self.skeleton, "chunks", None)
        return assemble(lines, self._lattice, chunks)

    def to_networkx(self) -> Any:
        """Return the network as a graph.

        Returns
        -------
        networkx.MultiGraph
            Its nodes are the rows of `nodes`, and its edges those of `branches`, with
            the row as the key. The columns are their attributes.

        Examples
        --------
        >>> measure_ridges(np.ones((3, 30), bool)).to_networkx().number_of_edges()
        1
        """
        return exports.to_networkx(self.nodes, self.branches)

    def to_swc(self, file: str | os.PathLike[str] | IO[Any]) -> None:
        """Write the centre lines as SWC, the format of traced neurons.

        Coordinates are x, y and z, which are the axes from last to first, in the units
        of `spacing`. Each tree starts at its widest free end. SWC cannot hold a loop,
        so each is cut open at a junction, with a warning; no length is lost.

        Parameters
        ----------
        file : str, path or open file
            Where to write. If writing to a path fails, a file there stays as it was.
            A file keeps its owner, links and permissions, and ``/dev/stdout`` continues
            the output.

        Examples
        --------
        >>> import io
        >>> file = io.StringIO()
        >>> measure_ridges(np.ones((3, 30), bool)).to_swc(file)
        >>> file.getvalue().splitlines()[2].split()
        ['1', '3', '-0.5', '1', '0', '1.5', '-1']
        """
        curves = self._measured("`to_swc`").curves(self._lattice)
        write(file, exports.as_swc(self._lattice, curves, self.branches))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The branches of a 2-D network as a GeoJSON ``FeatureCollection``.

        Coordinates are x and y in pixels, and the table gives the properties, with None
        for values that are not finite.
        """
        if len(self._lattice.shape) != 2:
            raise Unavailable(
                "GeoJSON holds 2-D lines, and this network is 3-D. Use `to_swc`."
            )
        places = self._measured("GeoJSON").points["place"]
        return exports.as_geojson(self._by_branch(places), self.branches)

    def plot(self, image: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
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
        return plot_steps(self._lattice, *steps_and_widths(self), image, ax)

    @property
    def _lattice(self) -> Lattice:
        return Lattice(self.skeleton.shape, tuple(self.spacing))

    def _measured(self, wanted: str) -> Lines:
        if self._lines is None:
            raise Unavailable(
                f"{wanted} needs the smooth centre lines, which a network of version "
                "0.1 or one made by hand does not hold. Measure again with "
                "`measure_ridges`."
            )
        return Lines(*self._lines)

    def _by_branch(self, values: Array) -> list[Array]:
        stops = np.cumsum(self._measured("This").branches["points"])
        return np.split(values, stops)[:-1]

    def _paths(self) -> Curves:
        """Return the pixels of the branches, in physical coordinates."""
        lattice = self._lattice
        places = np.concatenate([self.endpoints[:0], *self.paths])
        if self._lines is None:
            radii = self.skeleton[tuple(places.T)] / (2 * lattice.unit)
        else:  # the skeleton may be lazy
            radii = Lines(*self._lines).pixels["radii"]
        sizes = np.array(list(map(len, self.paths)), np.intp)
        points = places[:, lattice.axes] * lattice.spacing
        return Curves(points, radii, sizes, np.zeros(len(sizes), bool))


# Pickles find the class under its public name.
RidgeNetwork.__module__ = "skimage_paths"


def assemble(lines: Lines, lattice: Lattice, chunks: Chunks | None) -> RidgeNetwork:
    """Return the network of some lines. With `chunks`, its skeleton is lazy."""
    network = RidgeNetwork(**fields(lines, lattice, chunks))
    object.__setattr__(network, "_lines", tuple(lines))
    return network


def steps_and_widths(network: RidgeNetwork) -> tuple[Array, Array]:
    """Return the two pixels of each step, as (steps, 2, ndim), and the width there."""
    paths = network._paths()
    places = np.concatenate([network.endpoints[:0], *network.paths])
    first = np.flatnonzero(np.diff(paths.owners) == 0)
    widths = 2 * paths.radii[first] * network._lattice.unit
    return np.stack([places[first], places[first + 1]], axis=1), widths
