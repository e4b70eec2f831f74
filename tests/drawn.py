"""Masks drawn around known curves. Points are physical, one in each row."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree


@dataclass
class Figure:
    """Curves, and how many branches, junctions and free ends they make."""

    curves: list
    counts: tuple

    def length(self, width):
        """Return the length of the centre lines, each free end with its round cap."""
        steps = [
            np.linalg.norm(np.diff(curve, axis=0), axis=1) for curve in self.curves
        ]
        return sum(map(np.sum, steps)) + self.counts[2] * width / 2

    def turned(self, rng):
        """Return the figure in a random orientation, and off the grid."""
        ndim = self.curves[0].shape[1]
        turn = np.linalg.qr(rng.normal(size=(ndim, ndim)))[0]
        shift = rng.random(ndim)
        return Figure([curve @ turn + shift for curve in self.curves], self.counts)

    def draw(self, width, spacing=1.0):
        """Return the pixels whose centres are within `width` / 2 of the curves."""
        points = np.concatenate(self.curves)
        spacing = np.broadcast_to(spacing, points.shape[1])
        points = (
            points
            - (np.floor((points.min(axis=0) - width / 2) / spacing) - 3) * spacing
        )
        mask = np.zeros(
            ((points.max(axis=0) + width / 2) / spacing + 4).astype(int), bool
        )
        mask[tuple(np.rint(points / spacing).astype(int).T)] = True
        box = (2 * np.ceil(width / 2 / spacing) + 3).astype(int)
        near = np.argwhere(ndimage.maximum_filter(mask, box))
        distance, _ = KDTree(points).query(
            near * spacing, distance_upper_bound=width / 2
        )
        mask[tuple(near.T)] = np.isfinite(distance)
        return mask


def _steps(length):
    return np.linspace(0, 1, int(3 * length) + 2)[:, None]


def segment(start, stop):
    way = np.subtract(stop, start)
    return start + _steps(np.linalg.norm(way)) * way


def line(length, ndim=2):
    return Figure([segment(np.zeros(ndim), length * np.eye(ndim)[0])], (1, 0, 2))


def arc(radius, degrees, ndim=2):
    angle = np.radians(degrees) * _steps(radius * np.radians(degrees))
    points = radius * np.hstack([np.cos(angle), np.sin(angle), 0 * angle])[:, :ndim]
    return Figure([points], (1, 0, 0 if degrees == 360 else 2))


def star(length, degrees, ndim=2):
    """Return arms that leave one point in the directions `degrees`."""
    tips = [(np.cos(a), np.sin(a), 0)[:ndim] for a in np.radians(degrees)]
    arms = [segment(np.zeros(ndim), length * np.array(tip)) for tip in tips]
    return Figure(arms, (len(arms), 1, len(arms)))


def helix(radius, pitch, turns):
    turn = turns * _steps(turns * np.hypot(2 * np.pi * radius, pitch))
    angle = 2 * np.pi * turn
    points = np.hstack([pitch * turn, radius * np.cos(angle), radius * np.sin(angle)])
    return Figure([points], (1, 0, 2))


def fray(mask, rng, share):
    """Flip a `share` of the pixels on either side of the outline."""
    outline = ndimage.binary_dilation(mask) & ~ndimage.binary_erosion(mask)
    return mask ^ (outline & (rng.random(mask.shape) < share))


def roughen(mask, rng, share=0.2):
    """Fray a mask, and keep its largest part."""
    rough = fray(mask, rng, share)
    parts, _ = ndimage.label(rough, np.ones((3,) * mask.ndim))
    return parts == np.bincount(parts[rough]).argmax()


def pierce(mask, rng, share=0.03):
    """Clear a `share` of the inner pixels."""
    return mask & ~(ndimage.binary_erosion(mask) & (rng.random(mask.shape) < share))


def plus(figure, *curves, counts):
    """Return a figure with more curves, and the counts that they make together."""
    return Figure([*figure.curves, *curves], counts)


def scattered_arcs(rng, count=60, shape=(600, 600), width=4, gap=0, wave=0):
    """Return a mask of arcs 80 to 220 long, and their centre lines.

    Each arc loses a piece `gap` long from somewhere in its middle. It winds to either
    side of its course by the angle `wave`.
    """
    mask, arcs = np.zeros(shape, bool), []
    while len(arcs) < count:
        length, bend = rng.uniform(80, 220), rng.uniform(-1, 1) / 100
        along = length * _steps(length)[:, 0]
        flat = np.c_[np.sin(bend * along), 1 - np.cos(bend * along)] / bend
        if wave:
            angle = bend * along + wave * np.sin(along / rng.uniform(12, 30) + length)
            flat = np.c_[np.cos(angle), np.sin(angle)].cumsum(axis=0) * along[1]
        turn = np.linalg.qr(rng.normal(size=(len(shape),) * 2))[0][:2]
        points = flat @ turn + rng.uniform(0, shape)
        if (points < width).any() or (points > np.subtract(shape, width + 1)).any():
            continue
        arcs.append(points)
        missing = abs(along - length * rng.uniform(0.25, 0.75)) < (gap + width) / 2
        points = points[~missing] if gap else points
        around = np.argwhere(np.ones((width + 3,) * len(shape))) - (width + 3) // 2
        near = np.unique(
            np.rint(points[::2, None] + around).reshape(-1, len(shape)), axis=0
        )
        near = near[KDTree(points).query(near)[0] <= width / 2]
        mask[tuple(near.astype(int).T)] = True
    return mask, arcs


def count_whole(network, arcs, width=4):
    """Count the arcs with a branch that has both ends within two widths of theirs, and
    their length within 5 %."""
    ends = np.array([curve[[0, -1]] for curve in network.curves])
    found = 0
    for points in arcs:
        length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum() + width
        tips = points[[0, -1]]
        misses = [
            np.linalg.norm(ends - t, axis=2).max(axis=1) for t in (tips, tips[::-1])
        ]
        right = abs(network.branches["length"] / length - 1) <= 0.05
        found += (right & (np.minimum(*misses) <= 2 * width)).any()
    return found
