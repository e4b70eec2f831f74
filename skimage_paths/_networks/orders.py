"""The place of each branch in its tree: root, parent, depth, order and distance."""

import numpy as np

from .._core.checks import Array
from .lines import Lines, Table


def describe_trees(lines: Lines, lengths: Array) -> Table:
    """Return those columns, for lines that point away from their roots."""
    (heads, tails), roots = lines.branches["nodes"].T, lines.branches["root"]
    arriving = np.full(lines.branches["nodes"].max() + 1, -1)
    arriving[tails] = np.arange(len(tails))
    parents = np.where(roots >= 0, -1, arriving[heads])
    children: list[list[int]] = [[] for _ in range(len(roots) + 1)]
    for row, parent in enumerate(parents.tolist()):
        children[parent].append(row)

    order = np.flatnonzero(roots >= 0).tolist()
    root, depth = roots.tolist(), np.where(roots >= 0, 0, -1).tolist()
    distance, length = np.where(roots >= 0, 0, np.nan).tolist(), lengths.tolist()
    for row in order:  # which grows, each parent before its children
        for child in children[row]:
            root[child], depth[child] = root[row], depth[row] + 1
            distance[child] = distance[row] + length[row]
        order += children[row]
    strahler = [0] * len(roots)
    for row in reversed(order):
        below = [strahler[child] for child in children[row]] or [0, 0]
        strahler[row] = max(below) + (below.count(max(below)) > 1)
    return {
        "root": np.array(root, np.int64),
        "parent": np.where(np.less(depth, 0), -1, parents),
        "depth": np.array(depth, np.intp),
        "strahler": np.array(strahler, np.intp),
        "distance": np.array(distance),
    }
