"""From the runs of a mask to measured lines: the order of the steps."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from .._core.checks import Array, warn
from .._core.limits import require_memory
from .._grid.lattice import Lattice
from .centres.centre_lines import CentreLines, fit_centre_lines
from .centres.drawing import draw
from .centres.widths import measure_widths
from .geometry.runs import Runs
from .geometry.solid import Atlas, Solid
from .graph.elbows import restore_trunks
from .graph.gaps import bridge_gaps
from .graph.graph import SkeletonGraph
from .graph.junctions import merge_crossings
from .graph.pruning import prune, simplify
from .graph.tracing import trace
from .lines import Lines
from .skeleton.thinning import Skeleton, thin
from .skeleton.windows import Tiling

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

    def __call__(self, runs: Array, tiling: Tiling) -> Lines | None:
        """Return the lines of what `find_runs` found, or None if there is no branch."""
        if not len(runs):
            return None
        lattice, size = self.lattice, math.prod(self.lattice.shape)
        labels, layers = np.unique(runs[:, 2], return_inverse=True)
        shape = len(labels), *lattice.shape
        given = Runs.of(shape, [runs[:, :2] + size * layers[:, None]])
        skeleton = thin(given, lattice, tiling)
        _warn_of_sheets(skeleton, lattice)
        needed = SKELETON_BYTES[len(lattice.shape)] * len(skeleton.cells)
        require_memory(needed, "the size of `binary`")
        atlas = Atlas.of(given.boxes(), math.ceil(self.max_gap / lattice.spacing[0]))
        solid = Solid(lattice, skeleton.filled.changes, atlas)
        graph = trace(solid, skeleton)
        if not graph.edges:
            return None
        most = math.inf if self.shortest is None else self.shortest
        simplify(solid, graph, most)
        restore_trunks(solid, graph)
        lines = self._centre_lines(solid, graph)
        bridged = np.zeros(len(lines.curves.points), bool)
        if self.max_gap:
            bridges = bridge_gaps(solid, graph, lines.curves, self.max_gap)
            if len(bridges):
                simplify(solid, graph, most)
                lines = self._centre_lines(solid, graph)
                bridged = _near(bridges, lines, solid.grain)

        widths = measure_widths(solid, lines, bridged)
        curves = replace(lines.curves, radii=widths.radii)
        paths = draw(Solid(lattice, given.changes, atlas), curves, bridged)
        layers = atlas.layers(paths.points[paths.ends[0]])
        origins = atlas.origins[layers]
        places = curves.points / lattice.spacing + origins[curves.owners]
        found = Lines(
            {"place": places} | widths._asdict(),
            {"place": paths.points + origins[paths.owners], "radii": paths.radii},
            {
                "points": curves.sizes,
                "pixels": paths.sizes,
                "nodes": graph.ends().nodes.T,
            },
            {"runs": _flatten(skeleton.filled)},
        )
        if self.labelled:
            found.branches["label"], found.outline["labels"] = labels[layers], runs
        return found

    def _centre_lines(self, solid: Solid, graph: SkeletonGraph) -> CentreLines:
        """Settle the junctions, and drop spurs that turn out under `shortest`."""
        merge_crossings(solid, graph)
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


def _flatten(runs: Runs) -> Array:
    """Return the changes of the union of all layers."""
    size = math.prod(runs.shape[1:])
    return Runs.of(runs.shape, [runs.pairs - runs.pairs[:, :1] // size * size]).changes


def _warn_of_sheets(skeleton: Skeleton, lattice: Lattice) -> None:
    least = np.maximum(skeleton.depths, lattice.spacing.max() / 2 + 1)
    areas = skeleton.depths * skeleton.extents
    sheets = areas[skeleton.extents > SHEET_RATIO * least].sum()
    if len(lattice.shape) == 3 and sheets > SHEET_SHARE * areas.sum():
        warn(
            "Much of `binary` is sheets or hollow tubes, which have no centre line, so "
            "the table has little meaning. Fill the lumen of tubes first, as with "
            "`skimage.morphology.isotropic_closing(binary, radius)`."
        )
