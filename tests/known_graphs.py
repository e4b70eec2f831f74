"""Seeded scenes whose graph is known, in 2-D and 3-D. Points are physical."""

from dataclasses import dataclass, field
from itertools import combinations, product

import numpy as np
from drawn import roughen
from scipy import ndimage
from scipy.spatial import KDTree


@dataclass
class Scene:
    """Tubes, each a curve and a width, and the graph that they make."""

    tubes: list
    junctions: int
    ends: int
    loops: int
    #: The length of the round caps of the free ends.
    caps: float
    #: Curves and widths that are added to the tubes, and that are cut out of them.
    bodies: list = field(default_factory=list)
    islands: list = field(default_factory=list)

    @property
    def length(self):
        return sum(length_of(curve) for curve, _ in self.tubes) + self.caps

    @property
    def width(self):
        curves, widths = zip(*self.tubes, strict=True)
        return np.average(widths, weights=list(map(length_of, curves)))

    def draw(self, rng, spacing, rough=False):
        """Return the mask, in a random orientation."""
        ndim = len(spacing)
        turn = np.linalg.qr(rng.normal(size=(ndim, ndim)))[0]
        solid, cut = (
            [(curve @ turn, width) for curve, width in each]
            for each in (self.tubes + self.bodies, self.islands)
        )
        low = np.min([c.min(axis=0) - w / 2 for c, w in solid], axis=0)
        high = np.max([c.max(axis=0) + w / 2 for c, w in solid], axis=0)
        low -= (3 + rng.random(ndim)) * spacing
        mask = np.zeros(((high - low) / spacing + 4).astype(int), bool)
        for value, tubes in (True, solid), (False, cut):
            for curve, width in tubes:
                mask[_pixels_near(curve - low, width / 2, spacing, mask.shape)] = value
        return roughen(mask, rng, 0.15) if rough else mask


def _pixels_near(curve, radius, spacing, shape):
    near = np.zeros(shape, bool)
    near[
        tuple(np.rint(curve / spacing).astype(int).clip(0, np.subtract(shape, 1)).T)
    ] = 1
    near = np.argwhere(ndimage.maximum_filter(near, 2 * (radius // spacing) + 3))
    distances = KDTree(curve).query(near * spacing, distance_upper_bound=radius)[0]
    return tuple(near[np.isfinite(distances)].T)


def length_of(curve):
    return np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()


def _unit(vector):
    return vector / np.linalg.norm(vector)


def _across(rng, way):
    other = rng.normal(size=len(way))
    return _unit(other - other @ way * way / (way @ way))


def _bowed(rng, start, stop, bow=0.08):
    """Return a curve between two points that leaves its chord by up to `bow` of it."""
    way = np.subtract(stop, start)
    t = np.linspace(0, 1, int(3 * np.linalg.norm(way)) + 2)[:, None]
    sag = rng.uniform(0, bow) * np.linalg.norm(way) * _across(rng, way)
    return start + t * way + 4 * t * (1 - t) * sag


def _apart(curve, width, tubes):
    tree = KDTree(curve)
    return all(tree.query(c[::3])[0].min() > (w + width) / 2 + 4 for c, w in tubes)


def tree(rng, ndim):
    """A trunk that forks again and again, into equal branches or with a thin twig."""
    width = rng.uniform(7, 22) if ndim == 2 else rng.uniform(6, 10)
    tubes = [(_bowed(rng, np.zeros(ndim), 5 * width * np.eye(ndim)[0]), width)]
    tips, forks = [0], 0
    for _ in range(40 if ndim == 2 else 8):
        parent = tips[rng.integers(len(tips))]
        curve, width = tubes[parent]
        way = _unit(curve[-1] - curve[-4])
        side, share = _across(rng, way), rng.uniform(0.03, 0.5)
        angle, children = np.radians(rng.uniform(45, 100)), []
        for flow, turn in (share, angle * (1 - share)), (1 - share, -angle * share):
            own = max(width * flow ** (1 / 3), 3)
            reach = rng.uniform(1, 1.8 if ndim == 2 else 1.2) * (3 * width + 10)
            stop = curve[-1] + reach * (np.cos(turn) * way + np.sin(turn) * side)
            children.append((_bowed(rng, curve[-1], stop, 0.04), own))
        others = tubes[:parent] + tubes[parent + 1 :]
        if all(_apart(*child, others) for child in children):
            tips.remove(parent)
            tips += [len(tubes), len(tubes) + 1]
            tubes += children
            forks += 1
    caps = sum(tubes[tip][1] / 2 for tip in [0, *tips])
    return Scene(tubes, forks, forks + 2, 0, caps)


def mesh(rng, ndim):
    """A shaken lattice that has lost some of its bars."""
    width = rng.uniform(3, 12) if ndim == 2 else rng.uniform(3.5, 6)
    pitch, sides = rng.uniform(3.5, 6) * width + 8, (6, 6) if ndim == 2 else (2, 2, 3)
    places = {
        node: pitch * (node + rng.uniform(-0.15, 0.15, ndim))
        for node in product(*map(range, sides))
    }
    # The bars along the last axis and in its first layer stay, so it is one part.
    bars = [
        (a, b)
        for a, b in combinations(places, 2)
        if abs(np.subtract(a, b)).sum() == 1
        and (a[-1] != b[-1] or a[-1] == 0 or rng.random() < 0.6)
    ]
    degrees = np.unique(np.reshape(bars, (-1, ndim)), axis=0, return_counts=True)[1]
    tubes = [(_bowed(rng, places[a], places[b], 0.05), width) for a, b in bars]
    ends, loops = (degrees == 1).sum(), len(bars) - len(places) + 1
    return Scene(tubes, (degrees > 2).sum(), ends, loops, ends * width / 2)


def crossings(rng, ndim):
    """A long fibre, which others cross at 25 to 90 degrees."""
    width = rng.uniform(3, 12) if ndim == 2 else rng.uniform(3.5, 6)
    count, pitch = (6 if ndim == 2 else 2), 7 * width + 14
    long = _bowed(rng, np.zeros(ndim), (count + 0.6) * pitch * np.eye(ndim)[0])
    tubes = [(long, width)]
    for share in (np.arange(count) + 0.8) / (count + 0.6):
        at, angle = int(share * len(long)), np.radians(rng.uniform(25, 90))
        way = _unit(long[at + 1] - long[at])
        way = np.cos(angle) * way + np.sin(angle) * _across(rng, way)
        curve = _bowed(rng, -0.9 * pitch * way, 0.9 * pitch * way, 0.05)
        other = curve - curve[len(curve) // 2] + long[at], width * rng.uniform(0.8, 1.2)
        if _apart(*other, tubes[1:]):
            tubes.append(other)
    return Scene(tubes, len(tubes) - 1, 2 * len(tubes), 0, sum(w for _, w in tubes))


def body(rng, ndim):
    """A round body with thin processes, each 5 to 14 times as long as it is wide."""
    radius = rng.uniform(12, 80) if ndim == 2 else rng.uniform(9, 20)
    width = rng.uniform(3, 3 + radius / 12)
    count, tubes, outer = rng.integers(3, 14 if ndim == 2 else 7), [], []
    for _ in range(10 * count):
        way = _unit(rng.normal(size=ndim))
        reach = radius + width * rng.uniform(5, 14 if ndim == 2 else 8)
        outside = _bowed(rng, radius * way, reach * way, 0)
        if len(tubes) < count and _apart(outside, 3 * width, outer):
            outer.append((outside, width))
            tubes.append((_bowed(rng, 0 * way, reach * way, 0), width))
    ball = np.zeros((1, ndim)), 2 * radius
    return Scene(tubes, 1, len(tubes), 0, len(tubes) * width / 2, bodies=[ball])


def islands(rng, ndim):
    """A channel that parts around islands, or a vessel that struts cross."""
    width = rng.uniform(14, 50) if ndim == 2 else rng.uniform(14, 20)
    count, cut = 3 if ndim == 2 else 1, []
    axis = np.eye(ndim)[0]
    for place in np.arange(1, count + 1) * 3 * width:
        across = width * rng.uniform(0.25, 0.6 if ndim == 2 else 0.4)
        half = axis * across * rng.uniform(0.1, 1)
        if ndim == 3:
            half = np.array([0, width, 0])
        middle = place * axis + np.eye(ndim)[-1] * rng.uniform(-0.05, 0.05) * width
        cut.append((_bowed(rng, middle - half, middle + half, 0), across))
    channel = _bowed(rng, 0 * axis, (count + 1) * 3 * width * axis, 0), width
    return Scene([channel], 2 * count, 2, count, width, islands=cut)


def bars(rng, ndim):
    """One gently bent tube, whose ends are most of what can go wrong."""
    width = rng.uniform(3, 24) if ndim == 2 else rng.uniform(3.5, 12)
    stop = rng.uniform(3, 6) * (width + 4) * np.eye(ndim)[0]
    return Scene([(_bowed(rng, 0 * stop, stop, 0.2), width)], 0, 2, 0, width)


KINDS = [tree, mesh, crossings, body, islands, bars]
