"""A network in the formats of other tools: networkx, SWC and GeoJSON."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.checks import Array, missing_extra, warn
from .._grid.lattice import Lattice
from .geometry.curves import Curves
from .lines import Lines, Table

#: SWC's types. Some readers refuse 0, which stands for "undefined".
SOMA, DENDRITE = 1, 3


def _rows(table: Table) -> Iterator[dict[str, Any]]:
    columns = (np.asarray(column).tolist() for column in table.values())
    return (dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True))


def to_networkx(nodes: Table, branches: Table) -> Any:
    """Return a `networkx.MultiGraph` with the rows as attributes."""
    try:
        import networkx
    except ImportError as error:
        raise missing_extra("`to_networkx`", "networkx", "graph") from error
    graph = networkx.MultiGraph()
    graph.add_nodes_from(enumerate(_rows(nodes)))
    edges = enumerate(_rows(branches))
    graph.add_edges_from((row["start"], row["end"], key, row) for key, row in edges)
    return graph


def as_geojson(curves: list[Array], branches: Table) -> dict[str, Any]:
    """Return a feature for each curve, which is given in rows and columns."""

    def strict(value: Any) -> Any:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    features = [
        {
            "type": "Feature",
            "id": index,
            "geometry": {"type": "LineString", "coordinates": curve[:, ::-1].tolist()},
            "properties": {name: strict(value) for name, value in row.items()},
        }
        for index, (curve, row) in enumerate(zip(curves, _rows(branches), strict=True))
    ]
    return {"type": "FeatureCollection", "features": features}


def as_swc(lattice: Lattice, lines: Lines, branches: Table) -> str:
    """Return the text of an SWC file, in which every parent precedes its children."""
    curves, ndim = lines.curves(lattice), len(lattice.shape)
    roots = lines.branches.get("root", np.full(len(curves.sizes), -1))
    rooted = np.flatnonzero(roots >= 0)
    firsts, numbers = np.unique(roots[rooted], True, True)[1:]
    somas = lines.branches.get("soma", np.empty((0, ndim + 1)))[rooted[firsts]]
    points, parents = _in_order(curves, branches, rooted, numbers + 1, len(somas))

    values = np.zeros((len(parents), 4))
    places = np.r_[somas[:, :-1] * lattice.spacing, curves.points[points]]
    values[:, :ndim] = places[:, ::-1]
    values[:, 3] = np.r_[somas[:, -1], curves.radii[points]]
    # The format has no exponents.
    decimals = max(6 - math.floor(math.log10(lattice.unit)), 1)
    rows = [
        "# Centre lines from skimage_paths, in the units of their spacing\n",
        "# id type x y z radius parent\n",
    ]
    for index, row in enumerate((values.round(6) * lattice.unit + 0.0).tolist()):
        place = " ".join(f"{x:.{decimals}f}".rstrip("0").rstrip(".") for x in row)
        kind = SOMA if index < len(somas) else DENDRITE
        rows.append(f"{index + 1} {kind} {place} {parents[index]}\n")
    return "".join(rows)


def _in_order(
    curves: Curves, branches: Table, rooted: Array, at_somas: Array, somas: int
) -> tuple[list[int], list[int]]:
    """Return the points that follow the `somas`, and each row's parent."""
    nodes = np.array([branches["start"], branches["end"]])
    leaving = defaultdict(list)
    for (side, branch), node in np.ndenumerate(nodes):
        leaving[node].append((side, branch))
    ends, points, parents = curves.ends, [], [-1] * somas
    numbers: dict[int, int] = {}
    done, loops = set(), 0

    def grow(side: int, branch: int, parent: int) -> None:
        nonlocal loops
        points.append(int(ends[side, branch]))
        parents.append(parent)
        waiting = deque([(side, branch, len(parents))])
        if parent < 0:
            numbers[nodes[side, branch]] = len(parents)
            waiting = deque(
                (*end, len(parents)) for end in leaving[nodes[side, branch]]
            )
        while waiting:
            side, branch, parent = waiting.popleft()
            if branch in done:
                continue
            done.add(branch)
            along = range(ends[0, branch], ends[1, branch] + 1)[:: 1 - 2 * side][1:]
            parents.extend(
                [parent, *range(len(parents) + 1, len(parents) + len(along))]
            )
            points.extend(along)
            if (other := nodes[1 - side, branch]) in numbers:
                loops += 1
            else:
                numbers[other] = len(parents)
                waiting.extend((*end, len(parents)) for end in leaving[other])

    for branch, soma in zip(rooted.tolist(), at_somas.tolist(), strict=True):
        grow(0, branch, soma)
    # Free ends come before junctions, and wide branches before thin ones.
    for ways in sorted(
        leaving.values(),
        key=lambda ways: (len(ways) > 1, -max(branches["width"][b] for _, b in ways)),
    ):
        if ways[0][1] not in done:
            grow(*ways[0], -1)
    if loops:
        warn(f"SWC holds only trees, so {loops} loop(s) were cut open.")
    return points, parents
