"""Path openings as their definitions read. Shares no code with the package."""

import itertools
from functools import cache, reduce
from operator import add

import numpy as np

PAD_MODES = {"reflect": "symmetric", "mirror": "reflect", "nearest": "edge"}


def directions(ndim):
    every = itertools.product((-1, 0, 1), repeat=ndim)
    return [d for d in every if any(d) and next(filter(None, d)) == 1]


@cache
def cone_steps(direction):
    return tuple(
        step
        for step in itertools.product((-1, 0, 1), repeat=len(direction))
        if all(s * d >= 0 for s, d in zip(step, direction, strict=True))
        and any(s * d > 0 for s, d in zip(step, direction, strict=True))
    )


def every_path(pixels, steps_at, straight=None):
    """Yield the paths of 1, 2, ... of the `pixels`: a row of their numbers for each.

    With a `straight` step, no two other steps may follow each other.
    """
    numbers = {pixel: number for number, pixel in enumerate(pixels)}
    steps = sorted({step for pixel in pixels for step in steps_at(pixel)})
    sideways = np.array([straight not in (None, step) for step in steps], bool)
    # The pixel to which each step takes each pixel, or -1.
    moves = np.full((len(pixels), len(steps)), -1)
    for pixel, number in numbers.items():
        for step in steps_at(pixel):
            end = tuple(map(add, pixel, step))
            moves[number, steps.index(step)] = numbers.get(end, -1)
    paths, was_sideways = np.arange(len(pixels))[:, None], np.zeros(len(pixels), bool)
    while len(paths):
        yield paths
        ends = moves[paths[:, -1]]
        path, step = np.nonzero((ends >= 0) & ~(was_sideways[:, None] & sideways))
        paths = np.column_stack([paths[path], ends[path, step]])
        was_sideways = sideways[step]


def path_levels(values, max_missing, max_gap):
    """Return the highest threshold at which each row of values is admissible."""
    if not max_gap:
        return np.sort(values, axis=1)[:, max_missing]
    starts = range(values.shape[1] - max_gap)
    runs = [values[:, i : i + max_gap + 1].max(axis=1) for i in starts]
    return np.min([values[:, 0], values[:, -1], *runs], axis=0)


def extend(array, width, mode, fill):
    if mode in (*PAD_MODES, "wrap"):
        # One axis of indices at a time, and one period at a time within it.
        for axis, side in enumerate(array.shape):
            index = np.arange(side)
            if mode == "nearest":
                index = np.pad(index, width, "edge")
            else:
                back = {"wrap": [], "reflect": index[::-1], "mirror": index[-2:0:-1]}
                period = [*index, *back[mode]]
                index = [period[i % len(period)] for i in range(-width, side + width)]
            array = array.take(index, axis)
        return array
    padded = np.full([side + 2 * width for side in array.shape], fill, array.dtype)
    padded[tuple(slice(width, width + side) for side in array.shape)] = array
    return padded


def opening(
    image,
    length,
    adjacencies=None,
    *,
    max_missing=0,
    max_gap=0,
    constrained=False,
    mode="inside",
    fill=0,
    width=0,
    mask=None,
):
    """Enumerate every path. An adjacency is a list of steps or a function of a pixel.

    A mode other than "inside" extends the image by `width`, with `fill` if constant.
    """
    mask = np.ones(image.shape, bool) if mask is None else mask
    if not mask.any():
        return image.copy()
    extended = extend(image, width, mode, fill)
    usable = extend(mask, width, mode, True)
    pixels = list(map(tuple, (np.argwhere(usable) - width).tolist()))
    values = extended[usable]
    best = np.full_like(values, False if image.dtype == bool else values.min())
    straights = directions(image.ndim)
    if adjacencies is None:
        adjacencies = [cone_steps(direction) for direction in straights]
    for number, steps in enumerate(adjacencies):
        steps_at = steps if callable(steps) else lambda pixel, steps=steps: steps
        found = every_path(pixels, steps_at, straights[number] if constrained else None)
        # A longer robust path through a pixel can be cut down to one of these lengths.
        for paths in itertools.islice(found, length - 1, length + 2 * max_gap):
            levels = path_levels(values[paths], max_missing, max_gap)
            np.maximum.at(best, paths, np.minimum(levels[:, None], values[paths]))
    extended[usable] = best
    return extended[tuple(slice(width, width + side) for side in image.shape)]


def physical_opening(
    image, length, spacing, directions, max_missing=0, max_gap=0, constrained=False
):
    """Enumerate every path of each cone, and add up the costs of its steps exactly."""
    pixels = list(np.ndindex(image.shape))
    values = image.ravel()
    best = np.full_like(values, False if image.dtype == bool else values.min())
    for direction in directions:
        sizes, steps = np.abs(direction) * np.array(spacing), cone_steps(direction)
        first = (np.abs(steps) * sizes).max(axis=1).min()
        straight = direction if constrained else None
        for paths in every_path(pixels, lambda _, steps=steps: steps, straight):
            moves = np.abs(np.diff(np.array(pixels)[paths], axis=1))
            paths = paths[first + (moves * sizes).max(axis=2).sum(axis=1) >= length]
            missing = min(max_missing, paths.shape[1] - 1)
            levels = path_levels(values[paths], missing, max_gap)
            np.maximum.at(best, paths, np.minimum(levels[:, None], values[paths]))
    return best.reshape(image.shape)


def opening_by_recurrence(image, length, steps, costs=None):
    """Heijmans eqs. 4.3 and 4.4 on whole arrays, for images too big to enumerate.

    With whole `costs`, those of the steps must add up to ``length - 1`` or more.
    """
    costs = [1] * len(steps) if costs is None else costs
    reach = int(np.abs(steps).max())
    padded = np.pad(image, reach, constant_values=image.min())

    def shifted(step):
        pairs = zip(step, image.shape, strict=True)
        return padded[tuple(slice(reach + d, reach + d + side) for d, side in pairs)]

    def moved(level, step, sign):
        shifted([0] * image.ndim)[...] = level
        return shifted([sign * d for d in step]).copy()

    def levels(sign):
        found = [image]
        while len(found) < length:
            neighbours = (
                moved(found[max(len(found) - cost, 0)], step, sign)
                for step, cost in zip(steps, costs, strict=True)
            )
            found.append(np.minimum(image, reduce(np.maximum, neighbours)))
        return found

    halves = zip(levels(1), reversed(levels(-1)), strict=True)
    return reduce(np.maximum, (np.minimum(*pair) for pair in halves))
