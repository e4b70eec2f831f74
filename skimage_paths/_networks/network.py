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
from .arguments import check_keep
from .assembly import fields
from .canvas import Chunks
from .fibres.filaments import join_filaments
from .geometry.curves import Curves
from .lines import Lines, Table
from .nodes import describe_nodes
from .pieces import rejoin, with_sources
from .plotting import colours, plot_steps
from .questions.points import describe_points, sample_sections
from .questions.reading import LabelImage
from .questions.regions import in_regions
from .questions.summary import summarise, summarise_regions
from .questions.trees import grow_trees, unrooted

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
    def points(self) -> dict[str, Array]:
        """A table with a row for each point of `curves`.

        Its columns are the row of the ``branch``, the ``distance`` from its start, the
        ``step``, which is the length that the point stands for, the pixel coordinates
        ``coord_0`` and so on, the unit vector ``direction_0`` and so on in physical
        space, the ``width`` and the ``curvature``. A histogram weighted by ``step``
        gives the length by width, by direction or by place.
        """
        curves = self._measured("`points`").curves(self._lattice)
        return describe_points(self._lattice, curves)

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
        """Describe the network, as one row of a study.

        Parameters
        ----------
        mask : array_like of bool, optional
            The region to describe, such as a field of view. The network is cut as by
            `within`. Default: the image.

        Returns
        -------
        dict
            ``total_length``, ``length_density``
                The length, and that over the area or volume of the region.
            ``mean_width``, ``median_width``
                Both are weighted by length.
            ``branches``, ``junctions``, ``endpoints``, ``networks``, ``loops``
                Their numbers. ``networks`` counts the connected parts, and ``loops``
                the independent ones.
            ``area_fraction``
                The share of the region that the ridges cover, as their length times
                their width, or times their cross-section in 3-D.
            ``tortuosity``
                The summed lengths over the summed distances between the ends, of the
                branches that are no loops.
            ``alignment``
                From 0 for no preferred direction to 1 for parallel lines.
            ``cut_ends``
                How many of the ``endpoints`` lie on the outline of the region or image.

            Without a branch, the widths, ``tortuosity`` and ``alignment`` are NaN.

        Examples
        --------
        >>> row = measure_ridges(np.pad(np.ones((3, 30), bool), 5)).summary()
        >>> round(row["total_length"]), round(row["mean_width"]), row["loops"]
        (30, 3, 0)
        """
        lattice, measured = self._lattice, self._lines is not None
        lines = self._measured("This") if measured else self._pixel_lines()
        if mask is None:
            groups, pixels = np.zeros(len(self.paths), int), [math.prod(lattice.shape)]
            table = summarise(lines, lattice, self.branches, groups, np.array(pixels))
        else:
            region, stored = LabelImage.of_mask(lattice, mask), self.branches
            table = summarise_regions(
                lines, lattice, region, None if measured else stored
            )
        return {name: column.item() for name, column in table.items()}

    def regions(self, labels: ArrayLike) -> dict[str, Array]:
        """Describe the network in each region of an image.

        Parameters
        ----------
        labels : array_like of int
            The regions, in the shape of the mask that was measured; 0 is left out.

        Returns
        -------
        dict of str to ndarray
            A table with a row for each ``label`` that occurs, and the `summary` of its
            region. The lengths of regions that fill the image add up to the whole's.

        See Also
        --------
        measure_ridges : With `labels`, it measures objects that touch apart.

        Examples
        --------
        >>> halves = np.repeat([[1] * 10 + [2] * 20], 3, axis=0)
        >>> network = measure_ridges(np.ones((3, 30), bool))
        >>> network.regions(halves)["total_length"].round()
        array([10., 20.])
        """
        lines, lattice = self._measured("`regions`"), self._lattice
        regions = LabelImage.of_labels(lattice, labels, "labels")
        return {"label": regions.present} | summarise_regions(lines, lattice, regions)

    def select(self, keep: ArrayLike) -> RidgeNetwork:
        """Keep some branches, and join those that a removed one had split.

        Parameters
        ----------
        keep : array_like of bool
            A value for each row of `branches`.

        Returns
        -------
        RidgeNetwork
            Its ``branches["source"]`` is the row that each branch, or its longest
            piece, has here.

        Examples
        --------
        >>> tee = np.zeros((30, 61), bool)
        >>> tee[2:7, :] = tee[2:, 29:32] = True
        >>> network = measure_ridges(tee)
        >>> network.select(network.branches["width"] > 4)
        <RidgeNetwork: 1 branches, 0 junctions, 2 endpoints, total length 61>
        """
        lines = with_sources(self._measured("`select`"))
        return self._with(
            rejoin(lines, self._lattice, check_keep(keep, len(self.paths)))
        )

    def within(self, mask: ArrayLike) -> RidgeNetwork:
        """Cut the centre lines at the outline of a region, and keep what is inside.

        Parameters
        ----------
        mask : array_like of bool
            The region, in the shape of the mask that was measured.

        Returns
        -------
        RidgeNetwork
            A branch that is cut, or has a free end within a pixel of the outline, has
            ``touches_border``. ``source`` is as for `select`.

        Examples
        --------
        >>> left = np.tile(np.arange(30) < 12, (3, 1))
        >>> round(measure_ridges(np.ones((3, 30), bool)).within(left).total_length)
        12
        """
        lines, lattice = with_sources(self._measured("`within`")), self._lattice
        return self._with(
            in_regions(lines, lattice, LabelImage.of_mask(lattice, mask))[0]
        )

    def tree(self, roots: ArrayLike) -> RidgeNetwork:
        """Direct each branch away from the root that is nearest along the network.

        A loop is cut where two ways from the roots meet, and no length is lost.

        Parameters
        ----------
        roots : array_like
            One point or rows of points, as indices of pixels. Each stands for the
            nearest place on the centre lines, or for a junction or end within a width
            of that. Or an integer image of bodies such as somas: the lines inside them
            are dropped, and those that reach one start there. In a bool image, each
            connected part is a body.

        Returns
        -------
        RidgeNetwork
            Beside ``source``, as for `select`, its branches have these columns, which
            `select` and `within` keep true:

            ``root``
                The row of the point, or the label of the body.
            ``parent``
                The row of the branch before, or -1 at a root.
            ``depth``
                The number of branches before.
            ``strahler``
                1 at a tip. Where two branches of the highest order meet, it rises by 1.
            ``distance``
                The length from the root to the start of the branch.

            A part that reaches no root stays as it is. Its ``root``, ``parent`` and
            ``depth`` are -1, its ``strahler`` is 0, and its ``distance`` is NaN.

        Examples
        --------
        >>> tee = np.zeros((30, 61), bool)
        >>> tee[2:7, :] = tee[2:, 29:32] = True
        >>> np.sort(measure_ridges(tee).tree((29, 30)).branches["strahler"])
        array([1, 1, 2])
        """
        lines = with_sources(self._measured("`tree`"))
        return self._with(grow_trees(lines, self._lattice, roots))

    def profiles(self, image: ArrayLike, distance: float = 0) -> list[Array]:
        """Read an image along each branch, or straighten the branch.

        Parameters
        ----------
        image : array_like
            A grey image in the shape of the mask that was measured. It is interpolated
            linearly.
        distance : float, optional
            How far to read across the line on either side, in the units of `spacing`.

        Returns
        -------
        list of ndarray of float
            For each branch, a value for each point of `curves`. With a `distance`, a
            row across the line, in steps of the finest spacing; in 3-D a square, which
            does not twist along the line. Outside the image the values are NaN.

        Examples
        --------
        >>> bar = np.pad(np.ones((3, 30), bool), 5)
        >>> measure_ridges(bar).profiles(10 * bar, distance=2)[0][15].round()
        array([ 0., 10., 10., 10.,  0.])
        """
        curves = self._measured("`profiles`").curves(self._lattice)
        return self._by_branch(sample_sections(self._lattice, curves, image, distance))

    def label_branches(self, binary: ArrayLike) -> Array:
        """Give each pixel of a mask the row of its branch, plus 1.

        Parameters
        ----------
        binary : array_like of bool
            The mask that was measured.

        Returns
        -------
        ndarray of int
            0 outside the mask, and on its connected parts that have no branch. If it
            was measured with `labels`, a pixel gets only a branch of its own label.

        Examples
        --------
        >>> mask = np.zeros((7, 20), bool)
        >>> mask[:2] = mask[4:] = True
        >>> measure_ridges(mask).label_branches(mask)[:, 9].tolist()
        [1, 1, 0, 0, 2, 2, 2]
        """
        lines = None if self._lines is None else Lines(*self._lines)
        return pixels.label_branches(self._lattice, self._paths(), lines, binary)

    def filaments(self, max_angle: float = math.pi / 4) -> RidgeNetwork:
        """Follow each fibre through its crossings.

        At each junction, the branches that continue each other best in direction and
        width are joined. The best pairs are chosen first. Two fibres may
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
        lines = unrooted(self._measured("`filaments`"), self._lattice)
        if self.paths:
            lines = join_filaments(lines, self._lattice, max_angle)
        return self._with(lines)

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
        of `spacing`; readers take those for micrometres. After `tree`, each root is a
        soma: a point of the line's width, or a body as a ball of its size. Other parts
        start at their widest free end. SWC cannot hold a loop, so each is cut open at
        a junction, with a warning; no length is lost.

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
        lines = self._measured("`to_swc`")
        write(file, exports.as_swc(self._lattice, lines, self.branches))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The branches of a 2-D network as a GeoJSON ``FeatureCollection``.

        Coordinates are x and y in pixels. The origin is the centre of the first pixel,
        and y points down. The table gives the properties, with None for values that are
        not finite.
        """
        if len(self._lattice.shape) != 2:
            raise Unavailable(
                "GeoJSON holds 2-D lines, and this network is 3-D. Use `to_swc`."
            )
        places = self._measured("GeoJSON").points["place"]
        return exports.as_geojson(self._by_branch(places), self.branches)

    def plot(
        self,
        image: ArrayLike | None = None,
        ax: Axes | None = None,
        color: str = "width",
    ) -> Axes:
        """Draw the centre lines in colours, with a colour bar.

        A volume is seen along its first axis.

        Parameters
        ----------
        image : array_like, optional
            A grey or colour image of the shape of the mask, to draw the lines on. A
            volume is shown by its maximum.
        ax : matplotlib.axes.Axes, optional
            Where to draw. Default: the current axes.
        color : str, optional
            A column of `branches`, or "branch" for a colour each and no bar. "width" is
            the local width. Values that are not finite are grey.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        steps, widths = steps_and_widths(self)
        values = colours(color, self.branches, self.paths, widths)
        return plot_steps(self._lattice, steps, values, color, image, ax)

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

    def _with(self, lines: Lines) -> RidgeNetwork:
        return assemble(lines, self._lattice, getattr(self.skeleton, "chunks", None))

    def _pixel_lines(self) -> Lines:
        """Return the paths as lines, for a network that has no curves."""
        paths, lattice = self._paths(), self._lattice
        places = np.concatenate([self.endpoints[:0], *self.paths])[:, lattice.axes]
        cut = ((places == 0) | (places == np.subtract(lattice.shape, 1))).any(axis=1)
        nodes = np.c_[self.branches["start"], self.branches["end"]]
        return Lines(
            {"place": 1.0 * places, "radii": paths.radii, "cut": cut},
            {"place": places, "radii": paths.radii},
            {"points": paths.sizes, "pixels": paths.sizes, "nodes": nodes},
            {},
        )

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
