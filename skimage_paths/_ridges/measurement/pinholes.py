"""Close the small holes of a mask, each of which would thin to a false loop."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ..._core.checks import Array
from ..._kernels.cancellation import raise_if_cancelled

#: A hole of this many pixels is a pinhole wherever it is.
_SPECK = 4
#: A larger one is if the mask runs on for `_WALL` times its radius, from its centre,
#: in `_SHARE` of all directions. The hole of a ring is not, up to 2.5 times its width.
_WALL, _SHARE = 3.5, 0.4
#: The number of voxels whose surroundings are copied at once.
_BATCH = 2**14


def fill_pinholes(mask: Array, spacing: Array) -> Array:
    """Return a copy of `mask` without pinholes or, in 3-D, cavities of any size."""
    holes, _ = ndimage.label(np.pad(~mask, 1, constant_values=True))
    holes = holes[(slice(1, -1),) * mask.ndim]  # the outside is number 1
    pixels = np.unravel_index(np.flatnonzero(holes > 1), mask.shape)
    numbers = holes[pixels]
    areas = np.bincount(numbers, minlength=2)
    closed = np.ones(len(areas), bool) if mask.ndim == 3 else areas <= _SPECK
    closed[:2] = True, False
    if len(larger := np.flatnonzero(~closed)[1:]):
        centres = np.array([np.bincount(numbers, p)[larger] for p in pixels])
        radii = np.sqrt(areas[larger] * spacing.prod() / np.pi)
        angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        rays = np.array([np.cos(angles), np.sin(angles)]) / spacing[:, None]
        walled = np.ones((len(angles), len(larger)), bool)
        for reach in np.linspace(1, _WALL, 8):
            probes = (centres / areas[larger])[:, None] + rays[
                ..., None
            ] * radii * reach
            met = ndimage.map_coordinates(holes, probes, order=0, cval=1)
            walled &= closed[met] | (met == larger)
        closed[larger] = walled.mean(axis=0) >= _SHARE
    filled = np.array(mask, order="C")
    filled[pixels] = closed[numbers]
    return filled


def plug_tunnels(mask: Array) -> Array:
    """Fill the crevices one voxel wide that a rough surface has, but join nothing."""
    padded = np.pad(mask, 2)
    closed = padded.copy()
    for view in (np.moveaxis(closed, axis, 0) for axis in range(3)):
        view[1:] |= view[:-1]
    for view in (np.moveaxis(closed, axis, 0) for axis in range(3)):
        view[:-1] &= view[1:]
    crevices = np.argwhere((closed > padded)[2:-2, 2:-2, 2:-2])
    plugged, windows = mask.copy(), sliding_window_view(padded, (5, 5, 5))
    within_window = np.pad(np.ones((1, 3, 3, 3), bool), [(1, 1)] + [(0, 0)] * 3)
    for start in range(0, len(crevices), _BATCH):
        raise_if_cancelled()
        voxels = tuple(crevices[start : start + _BATCH].T)
        parts = ndimage.label(windows[voxels], within_window)[0][:, 1:-1, 1:-1, 1:-1]
        highest = parts.max(axis=(1, 2, 3), keepdims=True)
        plugged[voxels] = ((parts == highest) | (parts == 0)).all(axis=(1, 2, 3))
    return plugged
