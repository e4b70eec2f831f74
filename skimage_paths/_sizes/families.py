"""Families of openings indexed by size, and the work that their sizes share."""

import inspect
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_filtered
from .._core.checks import Array, Shape, check_choice, check_integer
from .._core.key_filter import raise_floor
from .._core.keys import Keys, encode, sort_order
from .._core.limits import require_memory
from .._core.threads import count_workers
from .._flat.criteria import largest_criterion
from .._flat.erosion import dilate, erode, layout_for, open_keys
from .._flat.footprints import (
    BoxFootprint,
    check_connectivity,
    disk,
    disk_reaches,
    neighbours,
)
from .._flat.geodesic import ORDERS, grow, growth_copies
from .._flat.memory import require_copies
from .._flat.read_footprint import FootprintLike, check_footprint
from .._flat.segments import check_angles
from .._flat.square_sums import square_changes
from .._flat.supremum import MODES, open_by_segments
from .._grid.graphs import AdjacencyLike, Graph
from .._grid.step_costs import Spacing, read_spacing
from .._kernels import sizes as kernels
from .._kernels.cancellation import raise_if_cancelled
from .._paths.borders import joint_reach
from .._paths.engine import open_paths
from .._paths.path_filter import PathFilter, PathOptions, check_path_filter
from .._paths.span_filter import SpanOptions, check_span_filter
from .size_lists import Sizes, first_index

FamilyLike = str | Callable[[Array, int], ArrayLike]
Openings = Iterator[tuple[Any, Array]]

#: From so many sizes on, it pays to search for those that change nothing more.
MANY = 64


class Family:
    """Openings of channels of one shape and dtype, by sizes above 0."""

    #: Whether every pixel keeps a value of the image without `raise_floor`.
    covers = False
    #: Whether a larger size alone never keeps more.
    nests = True
    #: From this size on, the openings of any image are all the same.
    saturation: float = math.inf
    #: The size of a pixel, if the sizes are physical.
    spacing: Spacing | None = None

    def __init__(self, shape: Shape, dtype: np.dtype[Any], workers: int) -> None:
        self.shape, self.dtype, self.workers = shape, dtype, workers
        self.ndim = len(shape)
        #: Where the channels start in the image, if they are chunks of it.
        self.origin = (0,) * self.ndim

    @property
    def keeps_flat(self) -> bool:
        """Whether an image of one value passes every size unchanged."""
        return self.covers or self.dtype.kind != "b"

    def configure(self) -> None:
        """Check and keep the family's options, which are this method's keywords."""

    def reach(self, size: Any) -> Sequence[int] | None:
        """Return how far the filters up to `size` look along each axis, if bounded."""
        return None

    def unsaturated(self, sizes: Sizes) -> Sizes:
        """Return the increasing `sizes` up to the first that reaches `saturation`."""
        return sizes[: bisect_left(sizes, self.saturation) + 1]

    def changing(self, values: Array, sizes: Sizes, closing: bool) -> Sizes:
        """Return the increasing `sizes` less those that only repeat the last result."""
        if len(sizes) < MANY or not self.nests or self.saturation < math.inf:
            return self.unsaturated(sizes)
        last = self.apply(values, sizes[-1], closing)
        return _until(
            sizes, lambda n: np.array_equal(self.apply(values, n, closing), last)
        )

    def sieve(
        self, values: Array, sizes: Sizes, closing: bool
    ) -> Iterator[tuple[Any, Keys]]:
        """Yield each of the increasing `sizes`, first to last or last to first.

        With it comes the filtered image, valid until the next one is asked for.
        """
        require_copies(values, 1)
        keys, decode = encode(values, closing, "narrow")
        for size, opened in self.openings(keys, sizes):
            if not self.covers:
                opened = raise_floor(opened, keys, values.dtype)
            yield size, Keys(opened, decode)
            raise_if_cancelled()

    def apply(self, values: Array, size: Any, closing: bool) -> Array:
        """Return the opening or the closing of one size."""
        ((_, (keys, decode)),) = self.sieve(values, [size], closing)
        return decode(keys)

    def changes(self, values: Array, sizes: Sizes, closing: bool) -> Array | None:
        """Return what each filter adds to the sum, if that is faster than `sieve`."""
        return None

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        """Like `sieve`, on keys and with 0 where nothing fits."""
        raise NotImplementedError


def _until(sizes: Sizes, settled: Callable[[Any], bool]) -> Sizes:
    """Return `sizes` up to the first that has `settled`."""
    return sizes[: first_index(sizes, 0, settled) + 1] if settled(sizes[-2]) else sizes


class Squares(Family):
    """Multiples of one footprint: each erosion continues the one before."""

    covers = True

    def configure(self) -> None:
        self.unit = neighbours(self.ndim, self.ndim)

    def reach(self, size: int) -> list[int]:
        return [2 * size] * self.ndim

    def changes(self, values: Array, sizes: Sizes, closing: bool) -> Array | None:
        if not isinstance(self.unit, BoxFootprint):
            return None
        return square_changes(values, tuple(sizes), closing, self.workers)

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        require_copies(keys, 2)
        eroded, done = keys, 0
        buffers = [np.empty_like(keys) for _ in range(2)]
        for size in sizes:
            erode(eroded, self.unit.scaled(size - done), self.workers, buffers[0])
            eroded, done = buffers[0], size
            yield size, dilate(eroded, self.unit.scaled(size), self.workers, buffers[1])
            buffers.reverse()


class Diamonds(Squares):
    """Multiples of the cross."""

    def configure(self) -> None:
        self.unit = neighbours(1, self.ndim)


def _nest(opening: Callable[[Any], Array], sizes: Sizes) -> Openings:
    """Join each opening with those of the larger sizes, which makes a granulometry."""
    larger = None
    for size in reversed(sizes):
        opened = opening(size)
        larger = opened if larger is None else np.maximum(opened, larger, out=opened)
        yield size, larger


class Disks(Family):
    """Digital disks, made to nest."""

    covers, nests = True, False

    def configure(self, spacing: float | Sequence[float] | None = None) -> None:
        self.spacing = None if spacing is None else read_spacing(spacing, self.ndim)

    def reach(self, size: Any) -> list[int]:
        return [2 * reach for reach in disk_reaches(size, self.ndim, self.spacing)]

    def changing(self, values: Array, sizes: Sizes, closing: bool) -> Sizes:
        # Once every disk holds a lowest pixel, so does every larger one.
        if len(sizes) < MANY:
            return sizes
        return _until(sizes, lambda size: is_flat(self.apply(values, size, closing)))

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        def opening(size: Any) -> Array:
            return open_keys(keys, disk(size, keys.shape, self.spacing), self.workers)

        require_copies(keys, 2 + (len(sizes) > 1))
        return _nest(opening, sizes)


def is_flat(values: Array) -> bool:
    """Tell whether an image has only one value."""
    return bool(values.min() == values.max())


class LineOpenings(Family):
    """Straight segments, made to nest."""

    nests = False

    def configure(self, angles: ArrayLike | None = None, mode: str = "inside") -> None:
        self.angles = check_angles(angles, self.ndim)
        self.mode = check_choice(mode, "mode", MODES)
        self.covers = self.mode == "ignore"
        if self.mode == "inside":
            self.saturation = max(self.shape) + 1
        elif self.angles is not None or self.ndim == 1:
            self.saturation = 2 * max(self.shape)

    def reach(self, size: int) -> list[int]:
        return [max(size - 1, 0)] * self.ndim

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        options = self.angles, self.mode, self.workers
        return _nest(lambda size: open_by_segments(keys, size, *options), sizes)


class PathOpenings(Family):
    """Path openings, which run on values since a border mode can add one."""

    keeps_flat = False

    def configure(
        self,
        adjacency: AdjacencyLike = None,
        constrained: bool = False,
        spacing: float | Sequence[float] | None = None,
        mode: str = "inside",
        cval: float = 0,
        margin: int | None = None,
    ) -> None:
        self.options = PathOptions(
            1, adjacency, constrained, spacing, mode, cval, margin
        )
        self.mode = self.filter(self.dtype, False, 1).border.mode
        self.spacing = None if spacing is None else read_spacing(spacing, self.ndim)

    def filter(self, dtype: np.dtype[Any], closing: bool, size: Any) -> PathFilter:
        """Return the filter of one size."""
        options = self.options._replace(length=size)
        whole = check_path_filter(self.shape, dtype, closing, options, self.workers)
        return whole.at(self.origin)

    def reach(self, size: Any) -> Shape | None:
        terms = self.filter(self.dtype, False, size or 1).terms
        if self.mode == "wrap" or any(isinstance(t.adjacency, Graph) for t in terms):
            return None
        return joint_reach(terms)

    def sieve(
        self, values: Array, sizes: Sizes, closing: bool
    ) -> Iterator[tuple[Any, Keys]]:
        if self.mode == "inside" and values.dtype.kind != "b":
            # No value comes from outside, so all lengths can share one set of keys.
            source, decode = encode(values, closing, "ranked")
            closing = False
        else:
            source, decode = Keys(values, np.asarray)
        for size in sizes:
            opening = self.filter(source.dtype, closing, size)
            yield size, Keys(opening(source, None), decode)


class SpanOpenings(Family):
    """Span openings, made to nest: their windows differ from length to length."""

    nests = False

    def configure(
        self,
        adjacency: AdjacencyLike = None,
        tolerance: float = 0.1,
        spacing: float | Sequence[float] | None = None,
    ) -> None:
        self.options = SpanOptions(1, adjacency, tolerance, spacing)
        self.filter(1)
        self.spacing = None if spacing is None else read_spacing(spacing, self.ndim)
        sizes = self.spacing.sizes if self.spacing else (1,)
        self.saturation = (sum(self.shape) + 1) * max(sizes)

    def filter(self, size: Any) -> PathFilter:
        """Return the opening of one size."""
        options = self.options._replace(length=size)
        whole = check_span_filter(self.shape, False, options, self.workers)
        return whole.at(self.origin)

    def reach(self, size: Any) -> Shape:
        return joint_reach(self.filter(size or 1).terms)

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        def opening(size: Any) -> Array:
            return open_paths(keys, None, self.filter(size).terms, 0, self.workers)

        return _nest(opening, sizes)


class Areas(Family):
    """One tree of components serves every size."""

    def configure(self, connectivity: int | None = 1) -> None:
        self.unit = neighbours(check_connectivity(connectivity, self.ndim), self.ndim)
        self.saturation = math.prod(self.shape) + 1

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        kernel, offsets = kernels.components, self.unit.offsets(keys.shape)
        layout = layout_for(keys, [offsets])
        require_memory(32 * layout.size, "the size of `image`")
        steps = (offsets[offsets.any(axis=1)] @ layout.strides).astype(np.intp)
        places = layout.view(np.arange(layout.size, dtype=np.intp)).ravel()
        order = places[sort_order(keys)[::-1]]
        del places
        parents, areas = np.zeros((2, layout.size), np.intp)
        kernel.build_tree(order, steps, parents, areas)
        image = layout.embed(keys)
        for size in sizes:
            if size > keys.size:
                image.fill(0)
            else:
                kernel.prune(image, order, parents, areas, size)
            yield size, layout.view(image).copy()


class Criteria(Family):
    """What comes back at one size is part of the seed for the next smaller one."""

    def configure(
        self,
        criterion_size: int = 1,
        footprint: FootprintLike | None = None,
        order: str = "open-dilate",
    ) -> None:
        self.criterion_size = check_integer(criterion_size, "criterion_size")
        self.unit = check_footprint(footprint, self.shape)
        self.order = check_choice(order, "order", ORDERS)

    def openings(self, keys: Array, sizes: Sizes) -> Openings:
        require_copies(keys, 1 + growth_copies(self.criterion_size, self.order))
        grown = None
        for size in reversed(sizes):
            seed = open_keys(keys, self.unit.scaled(size), self.workers)
            if grown is not None:
                np.maximum(seed, grown, out=seed)
            criterion = min(self.criterion_size, largest_criterion(size, self.order))
            grown = grow(seed, keys, self.unit, criterion, self.order, self.workers)
            yield size, grown


class Reconstructions(Criteria):
    """Openings by reconstruction: a criterion of size 0."""

    def configure(  # type: ignore[override]
        self, footprint: FootprintLike | None = None
    ) -> None:
        super().configure(0, footprint)


class Custom(Family):
    """A user's opening. Its closing is the opening of the reversed values."""

    nests = keeps_flat = False

    def __init__(
        self, function: Callable[..., ArrayLike], options: dict[str, Any]
    ) -> None:
        self.function, self.options = function, options

    def sieve(
        self, values: Array, sizes: Sizes, closing: bool
    ) -> Iterator[tuple[Any, Keys]]:
        negate = np.negative if values.dtype.kind == "f" else np.invert
        source = negate(values) if closing else values
        for size in sizes:
            result = self.function(source.copy(), size, **self.options)
            opened = check_filtered(result, source, "family")
            yield size, Keys(opened, negate if closing else np.asarray)


FAMILIES: dict[str, type[Family]] = {
    "square": Squares,
    "diamond": Diamonds,
    "disk": Disks,
    "line": LineOpenings,
    "path": PathOpenings,
    "span": SpanOpenings,
    "area": Areas,
    "reconstruction": Reconstructions,
    "criteria": Criteria,
}


def check_family(
    family: FamilyLike,
    shape: Shape,
    dtype: np.dtype[Any],
    workers: int | None,
    options: dict[str, Any],
) -> Family:
    """Return the family that a user names, for channels of `shape` and `dtype`."""
    threads = count_workers(workers)
    if callable(family):
        return Custom(family, options)
    if not isinstance(family, str) or family not in FAMILIES:
        raise ValueError(
            f"`family` must be one of {', '.join(map(repr, FAMILIES))}, or a function "
            f"(image, size); got {family!r}."
        )
    result = FAMILIES[family](shape, dtype.newbyteorder("="), threads)
    accepted = inspect.signature(result.configure).parameters
    if unknown := sorted(options.keys() - accepted.keys()):
        names = ", ".join(f"`{name}`" for name in accepted) or "no options"
        raise TypeError(f"The family {family!r} takes {names}; got `{unknown[0]}`.")
    result.configure(**options)
    return result
