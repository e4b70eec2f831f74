"""Decide whether a set of steps can lead back to its start on an endless grid."""

import numpy as np

Edge = tuple[int, int, tuple[int, ...]]


def has_cycle(edges: list[Edge]) -> bool:
    """Tell whether some closed walk over (phase, phase, offset) edges sums to zero.

    Such a walk is a connected circulation without net displacement. A linear program
    finds the edges that any circulation without displacement uses. If they hang
    together, they are the walk; if not, it lies within one of their components.
    """
    moves, zero = {step for _, _, step in edges}, (0,) * len(edges[0][2])
    if min(moves) > zero or max(moves) < zero:
        return False  # every step goes one way in raster order
    if len({phase for edge in edges for phase in edge[:2]}) == 1:
        opposed = any(tuple(-d for d in step) in moves for step in moves)
        if opposed or not any(map(sum, zip(*moves, strict=True))):
            return True
    steps = np.array([step for _, _, step in edges], dtype=float)
    if (steps @ steps.sum(axis=0) > 0).all():
        return False  # every step gains ground in the mean direction

    from scipy.optimize import linprog
    from scipy.sparse.csgraph import connected_components

    starts, ends = np.array([edge[:2] for edge in edges]).T
    phases = np.arange(max(starts.max(), ends.max()) + 1)[:, None]
    balance = np.vstack([(phases == starts) * 1.0 - (phases == ends), steps.T])
    # Each edge's flow is a part in [0, 1], which is maximised, plus any surplus.
    count = len(edges)
    solution = linprog(
        [-1] * count + [0] * count,
        A_eq=np.hstack([balance, balance]),
        b_eq=np.zeros(len(balance)),
        bounds=[(0, 1)] * count + [(0, None)] * count,
        options={"presolve": False},
    )
    if not solution.success:
        raise RuntimeError(f"SciPy could not look for cycles: {solution.message}")
    used = solution.x[:count] > 0.5
    links = np.zeros((len(phases), len(phases)))
    links[starts[used], ends[used]] = 1
    component = connected_components(links)[1][starts]
    groups = [
        [edges[index] for index in np.flatnonzero(used & (component == label))]
        for label in np.unique(component[used])
    ]
    return len(groups) == 1 or any(map(has_cycle, groups))
