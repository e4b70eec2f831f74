"""From skeletons to measured lines: the order of the steps."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from .._core.checks import Array, warn
from .._core.limits import require_memory
from .._grid.lattice import Lattice
from .centres.centre_lines import CentreLines, fit_centre_lines
from .centres.drawing import draw
from .centres.widths import measure_widths
from .geometry.solid import Solid
from .graph.elbows import restore_trunks
from .graph.gaps import bridge_gaps
from .graph.graph import SkeletonGraph
from .graph.junctions import merge_crossings, merge_fitted
from .graph.pruning import prune, simplify
from .graph.tracing import trace
from .lines import Lines
from .skeleton.thinning import Skeleton

#: Working memory for each pixel of a skeleton, in 2-D and in 3-D.
SKELETON_BYTES = {2: 1200, 3: 2000}
#: A sheet reaches this many times further than it is deep, and as many pixels. A
#: warning comes if sheets hold this share of the mask.
SHEET_RATIO, SHEET_SHARE = 12, 0.25


@dataclass(frozen=True)
class Fitting:
    """The arguments of `measure_ridges`, with lengths in `lattice.unit`."""

    lattice: Lattice
    shortest: float | None
    max_gap: float
    labelled: bool

    def __call__(self, skeletons: Iterable[tuple[int, Skeleton]]) -> Lines | None:
        """Return the lines of all labels, or None if there is no branch."""
        parts, sheets, volume = [], 0.0, 0.0
        for label, skeleton in skeletons:
            least = np.maximum(skeleton.depths, self.lattice.spacing.max() / 2 + 1)
            areas = skeleton.depths * skeleton.extents
            sheets += areas[skeleton.extents > SHEET_RATIO * least].sum()
            volume += areas.sum()
            if lines := self._fit(skeleton):
                if self.labelled:
                    lines.branches["label"] = np.full(len(lines.closed), label)
                parts.append(lines)
        if len(self.lattice.shape) == 3 and sheets > SHEET_SHARE * volume:
            warn(
                "Much of `binary` is sheets or hollow tubes, which have no centre "
                "line, so the table has little meaning. Fill the lumen of tubes first, "
                "as with `skimage.morphology.isotropic_closing(binary, radius)`."
            )
        return Lines.join(parts) if parts else None

    def _fit(self, skeleton: Skeleton) -> Lines | None:
        lattice = self.lattice
        needed = SKELETON_BYTES[len(lattice.shape)] * len(skeleton.cells)
        require_memory(needed, "the size of `binary`")
        if not len(skeleton.cells):
            return None
        solid = Solid(lattice, skeleton.filled)
        graph = trace(solid, skeleton)
        if not graph.edges:
            return None
        most = math.inf if self.shortest is None else self.shortest
        simplify(graph, lattice, most)
        restore_trunks(solid, graph)
        lines = self._centre_lines(solid, graph)
        bridged = np.zeros(len(lines.curves.points), bool)
        if self.max_gap:
            bridges = bridge_gaps(solid, graph, lines.curves, self.max_gap)
            if len(bridges):
                simplify(graph, lattice, most)
                lines = self._centre_lines(solid, graph)
                bridged = _near(bridges, lines, solid.grain)

        widths = measure_widths(solid, lines, bridged)
        curves = replace(lines.curves, radii=widths.radii)
        paths = draw(Solid(lattice, skeleton.given), curves, bridged)
        return Lines(
            {"place": curves.points / lattice.spacing} | widths._asdict(),
            {"place": paths.points, "radii": paths.radii},
            {
                "points": curves.sizes,
                "pixels": paths.sizes,
                "nodes": graph.ends().nodes.T,
            },
            {"runs": skeleton.filled},
        )

    def _centre_lines(self, solid: Solid, graph: SkeletonGraph) -> CentreLines:
        """Settle the junctions, and drop spurs that turn out under `shortest`."""
        merge_crossings(solid, graph)
        if any(edge.is_link for edge in graph.edges):
            merge_fitted(solid, graph, *fit_centre_lines(solid, graph, draft=True))
        shortest = self.shortest or 0.0
        while True:
            graph.sort()
            lines, count = fit_centre_lines(solid, graph), len(graph.edges)
            if shortest:
                graph.set_lengths(lines.curves.lengths)
                prune(graph, lambda spur: spur.length < shortest)
            if len(graph.edges) == count:
                return lines
            merge_crossings(solid, graph)


def _near(bridges: Array, lines: CentreLines, slack: float) -> Array:
    """Tell which points of the lines lie on a bridge, or in the ends that it joins."""
    return KDTree(bridges).query(lines.curves.points)[0] < lines.curves.radii + slack
