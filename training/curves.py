"""Trees, fibres and cracks in 2-D or 3-D, and how they are painted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from chance import Chance, Shape
from ridge_data import Array


class Curve(NamedTuple):
    """Points one unit apart, with the width and the contrast at each."""

    points: Array
    widths: Array
    contrasts: Array


def walk(
    rng: Chance, heading: Array, count: int, bend: float, over: float, jag: float = 0
) -> Array:
    """Return unit steps that turn by about `bend` each, alike for `over` steps."""
    if len(heading) == 2:
        angles = np.arctan2(*heading) + np.cumsum(bend * rng.wiggle(count, over))
        for size in (max(over / 6, 0.8), over / 2) if jag else ():
            angles += jag * rng.uniform(0.4, 1) * rng.wiggle(count, size)
        return np.c_[np.sin(angles), np.cos(angles)]
    turns = np.transpose([rng.wiggle(count, 2 * over) for _ in heading])
    steps = heading + min(3 * bend * over, 1.2) * (turns - turns[0])
    return steps / np.linalg.norm(steps, axis=1, keepdims=True)


def _through(rng: Chance, extent: Array, steps: Array) -> Array:
    """Return the points of a walk that passes through the scene."""
    points = np.cumsum(steps, axis=0)
    passing = points[int(len(points) * rng.uniform(0.2, 0.8))]
    return points - passing + rng.uniform(0.05, 0.95, len(extent)) * extent


def trees(
    rng: Chance, extent: Array, width: float, count: int, cracks: bool = False
) -> Iterator[Curve]:
    """Yield trunks and their ever thinner branches; `cracks` are jagged and uneven."""
    rate = rng.size(0.001, 0.008) if cracks else rng.size(0.004, 0.03)
    bend = rng.size(0.003, 0.02 if cracks else 0.06)
    jag = rng.uniform(0.15, 0.85) if cracks else 0
    uneven = rng.uniform(0.1, 0.35) if cracks else rng.size(0.03, 0.16)
    fading, span = rng.uniform(0, 1), float(extent.max())
    headings = [rng.direction(len(extent)) for _ in range(count)]
    if cracks and rng.happens(0.5):  # one stress opens them all
        headings = headings[:1] * count
    todo = [(None, h, width * rng.size(0.7, 1.2), rng.size(0.7, 1)) for h in headings]
    for start, heading, own, contrast in todo:
        if start is None:
            length = int(rng.uniform(0.7, 2.2) * span + 6 * own)
        else:
            length = int(rng.uniform(15 + 5 * own, 50 + 30 * own))
        turning = min(bend * (width / own) ** 0.4, 0.2 / own, 0.08)
        steps = walk(rng, heading, length, turning, 4 + own, jag)
        if start is None:
            points = _through(rng, extent, steps)
        else:
            points = start + np.cumsum(steps, axis=0)
        taper = np.linspace(1, rng.uniform(0.4, 1), length)
        widths = own * taper * np.exp(uneven * rng.wiggle(length, 2 + own))
        dimming = rng.wiggle(length, rng.size(3, 12)) * (0.05 + uneven)
        contrasts = contrast * taper**fading * np.exp(dimming)
        yield Curve(points, widths, contrasts)
        inside = np.all((points > -20) & (points < extent + 20), axis=1)
        for i in np.flatnonzero(inside & (rng.random(length) < rate / (1 + own / 15))):
            share = rng.size(0.15, 0.9)
            if widths[i] * share > 0.9 and len(todo) < 40:
                aside = rng.normal(size=len(extent))
                aside -= steps[i] * (aside @ steps[i])
                angle = rng.uniform(0.4, 1.6)
                aside *= np.sin(angle) / np.linalg.norm(aside)
                turned = np.cos(angle) * steps[i] + aside
                todo.append(
                    (points[i], turned, widths[i] * share, contrasts[i] * share**fading)
                )


def fibres(rng: Chance, extent: Array, width: float, count: int) -> Iterator[Curve]:
    """Yield straight or curved fibres, some of them far fainter than others."""
    spread = rng.pick({0.05: 4, 0.3: 3, 1.0: 2})
    bend = 0 if rng.happens(0.3) else rng.size(0.003, 0.09)
    uneven = 0 if rng.happens(0.4) else rng.uniform(0.03, 0.25)
    variety = rng.pick({0.05: 1, 0.25: 2, 0.6: 1})
    common = rng.direction(len(extent)) if rng.happens(0.25) else None
    disorder = rng.pick({0: 1, 0.15: 1})
    for _ in range(count):
        own = min(width * np.exp(variety * rng.normal()), 1.2 * width + 8)
        length = int(6 * own + 20 + rng.uniform(0, 2.2) * extent.max())
        heading = rng.direction(len(extent))
        if common is not None:
            heading = common + disorder * heading
        steps = walk(rng, heading, length, min(bend, 0.25 / own), 4 + own)
        level = np.clip(spread * rng.normal(), -1, 2.5)
        contrasts = np.exp(level + uneven * rng.wiggle(length, 6))
        yield Curve(_through(rng, extent, steps), np.full(length, own), contrasts)


def bush(rng: Chance, extent: Array, width: float, count: int) -> Iterator[Curve]:
    """Yield a thick trunk and `count` or more thin twigs, which are far fainter."""
    width, length = max(width, rng.uniform(6, 16)), int(2 * extent.max())
    steps = walk(rng, rng.direction(len(extent)), length, rng.size(0.001, 0.01), width)
    points = np.cumsum(steps, axis=0)
    points += extent * rng.uniform(0.3, 0.7, len(extent)) - points[length // 2]
    yield Curve(points, np.full(length, width), np.ones(length))
    for at in length // 2 + rng.integers(-length // 4, length // 4, min(count, 4) + 2):
        heading = rng.direction(len(extent))
        heading -= 0.7 * steps[at] * (heading @ steps[at])
        way = walk(rng, heading / np.linalg.norm(heading), length // 2, 0.01, 6)
        own, contrast = np.outer(
            [rng.size(2, 5), rng.size(0.15, 0.8)], np.ones(len(way))
        )
        yield Curve(points[at] + np.cumsum(way, axis=0), own, contrast)


def bars(rng: Chance, shape: Shape, spacing: Array, widest: float, thin: int) -> Array:
    """Return boxes along the axes, as people draw them, narrow along `thin` axes."""
    truth = np.zeros(shape, np.float32)
    for _ in range(rng.pick({1: 3, 2: 3, 4: 1})):
        width, box = rng.size(1, widest), [slice(None)] * len(shape)
        for rank, axis in enumerate(rng.permutation(len(shape))):
            size = width if rank < thin else rng.size(1, 6) * (4 * width + 20)
            middle, count = rng.uniform(0.25, 0.75) * shape[axis], size / spacing[axis]
            first = round(middle - count / 2)
            box[axis] = slice(max(first, 0), first + max(round(count), 1))
        truth[tuple(box)] = 1
    return truth


def paint(
    rng: Chance,
    curves: Iterator[Curve],
    shape: Shape,
    spacing: Array,
    faintest: float = 0,
) -> tuple[Array, Array]:
    """Return the image of the curves, and the share of each pixel that they label.

    Like an observer, the labels pass over twigs whose contrast is below `faintest`.
    """
    image, truth = np.zeros((2, *shape), np.float32)
    flat = len(shape) == 2
    # A projected tube is deepest in its middle, and a wide one may reflect light there.
    roundness = rng.pick({0: 1, 1: 1, rng.random(): 2}) * (1 if flat else 0.4)
    reflex = rng.uniform(0.2, 0.8) * rng.happens(0.35 if flat else 0.25)
    adds = flat and rng.happens(0.35)
    smooth = rng.happens(0.75)
    for curve in curves:
        box, depth, radius, contrast = _nearest(curve, shape, spacing)
        edge = np.clip(depth + 0.5, 0, 1) if smooth else np.float32(depth >= 0)
        off_centre = (radius - depth) / (1.12 * radius + 0.4)
        dome = np.sqrt(np.clip(1 - off_centre**2, 0, 1))
        profile = (edge + roundness * (dome - edge)) * np.minimum(2 * radius, 1)
        if reflex:
            stripe = np.exp(-(np.minimum(off_centre / 0.3, 5) ** 2))
            profile *= 1 - reflex * np.clip(radius / 2 - 1, 0, 1) * stripe
        profile *= contrast
        image[box] = image[box] + profile if adds else np.maximum(image[box], profile)
        if np.median(curve.contrasts * np.minimum(curve.widths / 3, 1)) < faintest:
            continue
        # The thinnest ridge is labelled wide enough to stay in one piece.
        depth += np.maximum(0.8 - radius, 0)
        truth[box] = np.maximum(truth[box], np.clip(2 * depth + 0.5, 0, 1))
    return image, truth


def _nearest(
    curve: Curve, shape: Shape, spacing: Array
) -> tuple[tuple[slice, ...], Array, Array, Array]:
    """Return a box, how deep its pixels lie in a curve, and its radius and contrast."""
    count = len(curve.points)
    at = np.arange(0, count - 1, np.clip(np.median(curve.widths) / 5, 0.5, 2.5))
    table = np.c_[curve.points, curve.widths / 2, curve.contrasts]
    table = np.float32([np.interp(at, np.arange(count), c) for c in table.T]).T

    def around(rows: Array) -> tuple[Array, Array]:
        reach = 1.15 * rows[:, -2:-1] + 1.5
        low = np.ceil((rows[:, :-2] - reach).min(axis=0) / spacing)
        high = np.ceil((rows[:, :-2] + reach).max(axis=0) / spacing)
        return np.clip(low, 0, shape).astype(int), np.clip(high, 0, shape).astype(int)

    origin, end = around(table)
    depth = np.full(end - origin, -99, np.float32)
    nearest = np.zeros(depth.shape, np.intp)
    run = 32 if len(shape) == 2 else 12
    for first in range(0, len(table), run):
        rows = table[first : first + run]
        low, high = around(rows)
        if (low < high).all():
            axes = np.ix_(*map(np.arange, low, high))
            squares = sum(
                (np.float32(axis * size)[..., None] - rows[:, a]) ** 2
                for a, (axis, size) in enumerate(zip(axes, spacing, strict=True))
            )
            depths = rows[:, -2] - np.sqrt(squares)
            best = depths.argmax(axis=-1)
            deepest = np.take_along_axis(depths, best[..., None], -1)[..., 0]
            part = tuple(map(slice, low - origin, high - origin))
            np.copyto(nearest[part], first + best, where=deepest > depth[part])
            np.maximum(depth[part], deepest, out=depth[part])
    return tuple(map(slice, origin, end)), depth, table[nearest, -2], table[nearest, -1]
