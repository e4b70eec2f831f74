"""The columns of `RidgeNetwork.branches`."""

import numpy as np

from ..._core.checks import Array
from .curves import Curves, norms
from .graph import Ends, label_linked


def number_nodes(ends: Ends) -> Array:
    """Number the node at each end: junctions first, then free ends, then rings."""
    kinds = np.select([ends.degrees > 2, ends.degrees == 1], [0, 1], 2)
    keys = (kinds * ends.nodes.size + ends.nodes).ravel()
    return np.unique(keys, return_inverse=True)[1].reshape(2, -1)


def tabulate(curves: Curves, nodes: Array, step: float) -> dict[str, Array]:
    """Describe each curve, from points `step` apart. `nodes` numbers their ends."""
    even = curves.resample(step)
    widths, (heads, tails) = 2 * even.radii, even.points[even.ends]
    least = np.minimum.reduceat(widths, even.ends[0])
    most = np.maximum.reduceat(widths, even.ends[0])
    chords = norms(tails - heads)
    tortuosity = np.full(len(chords), np.inf)
    is_open = (nodes[0] != nodes[1]) & (chords > 0)
    np.divide(curves.lengths, chords, out=tortuosity, where=is_open)
    size = nodes.max() + 1
    networks = label_linked(nodes, size)
    return {
        "length": curves.lengths,
        "width": even.mean(widths).clip(least, most),
        "min_width": least,
        "max_width": most,
        "tortuosity": np.maximum(tortuosity, 1),
        "orientation": _orientations(even),
        "network": networks[nodes[0]].astype(np.intp),
        "start": nodes[0],
        "end": nodes[1],
    }


def _orientations(curves: Curves) -> Array:
    """Return the angle from axis 0 to each principal axis, signed in 2-D."""
    offsets = np.array([x - curves.mean(x)[curves.owners] for x in curves.points.T])
    moments = np.array([[curves.mean(x * y) for x in offsets] for y in offsets]).T
    if len(offsets) == 2:
        spread = moments[:, 0, 0] - moments[:, 1, 1]
        # Rounding errors must not make a row -pi/2 one time and pi/2 the next.
        return np.arctan2(2 * moments[:, 0, 1].round(9) + 0.0, spread) / 2
    return np.arccos(abs(np.linalg.eigh(moments)[1][:, 0, -1]).clip(0, 1))
