"""A network in the formats of other tools: networkx, SWC and GeoJSON."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.checks import Array, missing_extra, warn
from .._grid.lattice import Lattice
from .geometry.curves import Curves
from .lines import Table

#: SWC's code for a dendrite. Some readers refuse 0, which stands for "undefined".
SWC_TYPE = 3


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


def as_swc(lattice: Lattice, curves: Curves, branches: Table) -> str:
    """Return the text of an SWC file, in which every parent precedes its children."""
    nodes = np.array([branches["start"], branches["end"]])
    leaving = defaultdict(list)
    for (side, branch), node in np.ndenumerate(nodes):
        leaving[node].append((side, branch))
    # Free ends come before junctions, and wide branches before thin ones.
    roots = sorted(
        leaving,
        key=lambda n: (
            len(leaving[n]) > 1,
            -max(branches["width"][b] for _, b in leaving[n]),
        ),
    )
    ends, points, parents = curves.ends, [], []
    numbers, done, loops = {}, set(), 0
    for root in roots:
        if root in numbers:
            continue
        points.append(int(ends[leaving[root][0]]))
        parents.append(-1)
        numbers[root], waiting = len(points), deque([root])
        while waiting:
            node = waiting.popleft()
            for side, branch in leaving[node]:
                if branch in done:
                    continue
                done.add(branch)
                along = range(ends[0, branch], ends[1, branch] + 1)[:: 1 - 2 * side][1:]
                parents += [
                    numbers[node],
                    *range(len(points) + 1, len(points) + len(along)),
                ]
                points += along
                if (other := nodes[1 - side, branch]) in numbers:
                    loops += 1
                else:
                    numbers[other] = len(points)
                    waiting.append(other)
    if loops:
        warn(f"SWC holds only trees, so {loops} loop(s) were cut open.")
    values = np.zeros((len(points), 4))
    values[:, : len(lattice.shape)] = curves.points[points, ::-1]
    values[:, 3] = curves.radii[points]
    rows = enumerate(
        zip((values.round(6) * lattice.unit + 0.0).tolist(), parents, strict=True), 1
    )
    return (
        "# Centre lines from skimage_paths\n# id type x y z radius parent\n"
        + "".join(
            f"{number} {SWC_TYPE} {x:.9g} {y:.9g} {z:.9g} {radius:.6g} {parent}\n"
            for number, ((x, y, z, radius), parent) in rows
        )
    )
