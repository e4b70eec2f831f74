"""The steps of `segment_ridges` on whole arrays, straight from their definitions."""

import itertools
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import interpolate, ndimage, special

SPLINE = interpolate.BSpline.basis_element([-1.5, -0.5, 0.5, 1.5], extrapolate=False)


def without_spikes(image):
    """Clip each pixel to the range of its known neighbours."""

    def clipped(values):
        own, others = values[len(values) // 2], np.delete(values, len(values) // 2)
        others = others[~np.isnan(others)]
        return np.clip(own, others.min(), others.max()) if len(others) else own

    return ndimage.generic_filter(image, clipped, 3, mode="constant", cval=np.nan)


def constant_regions(image, radius):
    """Return the cubes around known pixels in which no known neighbours differ."""
    regions = np.zeros(image.shape, bool)
    for centre in np.argwhere(~np.isnan(image)):
        cube = tuple(slice(max(c - radius, 0), c + radius + 1) for c in centre)
        steps = (np.diff(image[cube], axis=axis) for axis in range(image.ndim))
        regions[cube] |= not any(np.nan_to_num(step).any() for step in steps)
    return regions


def inputs(image, spacing):
    """Return the channels that a default model sees; NaN in `image` is unknown."""
    image = without_spikes(image)
    known, values = ~np.isnan(image), np.nan_to_num(image)
    constant = constant_regions(image, 4 - image.ndim)
    weights, channels = known * np.where(constant, 2.0**-24, 1), []
    for cell in 3, 7, 16:
        steps = [max(int(cell * min(spacing) / s + 0.501), 1) for s in spacing]
        windows = [
            [
                np.nan_to_num(SPLINE((np.arange(side) + 0.5) / step - centre - 0.5))
                for centre in range(-1, side // step + 2)
            ]
            for side, step in zip(image.shape, steps, strict=True)
        ]
        mean, deviation = np.zeros((2, *image.shape))
        for factors in itertools.product(*windows):
            window = reduce(np.multiply.outer, factors)
            if (shares := window * weights).any():
                own = np.average(values, weights=shares)
                mean += window * own
                deviation += window * np.average(abs(values - own), weights=shares)
        ratio = (values - mean) / (deviation + 1e-12 * abs(mean) + 1e-300)
        channels.append(ratio / (1 + abs(ratio) / 5))
    return np.stack([*channels, 1 - 2 * constant], -1) * known[..., None]


def halve(features, axis):
    kernel = np.array([1, 3, 3, 1]) / 8
    smooth = ndimage.correlate1d(features, kernel, axis, mode="constant", origin=-1)
    return smooth.take(range(0, features.shape[axis], 2), axis)


def enlarge(features, axis, factor, side):
    def line(values):
        at = (np.arange(side) + 0.5) / factor - 0.5
        return np.interp(at, range(len(values)), values)

    return np.apply_along_axis(line, axis, features)


def votes(arrays, features, spacing, scale):
    """Return the outputs of the U-Net, under the last layer of a scale."""
    ndim = len(spacing)

    def layer(name, x):
        weights = arrays[f"{name}.weight"]
        weights = weights[0] if ndim == 2 else weights
        sides = weights.shape[:ndim]
        x = np.pad(x, [(side // 2,) * 2 for side in sides] + [(0, 0)])
        patches = sliding_window_view(x, sides, range(ndim))
        product = np.tensordot(patches, np.moveaxis(weights, -2, 0), ndim + 1)
        return product + arrays[f"{name}.bias"]

    def level(depth, x, sizes):
        for index in range(3):
            if f"down.{depth}.{index}.bias" in arrays:
                x = layer(f"down.{depth}.{index}", x).clip(0)
        if f"up.{depth}.bias" not in arrays:
            return x
        fine = sizes < 2**0.5 * sizes.min()
        coarse = reduce(halve, np.flatnonzero(fine), x)
        coarse = layer(f"narrow.{depth}", level(depth + 1, coarse, sizes * (1 + fine)))
        for axis in np.flatnonzero(fine):
            coarse = enlarge(coarse, axis, 2, x.shape[axis])
        return layer(f"up.{depth}", x + coarse).clip(0)

    return layer(f"last.{min(scale, 2)}", level(0, features, np.array(spacing)))


def block_means(image, factors):
    """Return the mean of the known pixels of each block, axis by axis."""

    def line(values, factor):
        runs = np.split(values, range(factor, len(values), factor))
        known = [run[~np.isnan(run)] for run in runs]
        return [run.mean() if len(run) else np.nan for run in known]

    for axis, factor in enumerate(factors):
        image = np.apply_along_axis(line, axis, image, factor)
    return image


def probability(arrays, planes, spacing, count, kind=0, levels=()):
    """Return the probability from `count` scales. A fitted model has `levels`."""
    arrays = {name: np.float64(array) for name, array in arrays.items()}

    def blended(scale, planes, sizes):
        channels = [inputs(plane, sizes) for plane in planes]
        for plane, (middle, spread) in zip(planes, levels, strict=False):
            ratio = np.nan_to_num(plane - middle)[..., None] / spread
            channels.append(ratio / (1 + abs(ratio) / 5))
        own = votes(arrays, np.concatenate(channels, -1), sizes, scale)
        own = own[..., 4 * kind : 4 * kind + 4]
        if scale + 1 == count:
            return own
        factors = 1 + (sizes < 2**0.5 * sizes.min())
        smaller = [block_means(plane, factors) for plane in planes]
        other = blended(scale + 1, smaller, sizes * factors)
        for axis, factor in enumerate(factors):
            other = enlarge(other, axis, factor, own.shape[axis])
        shares = special.softmax([own[..., 2:], other[..., 2:]], axis=0)
        return (np.tile(shares, 2) * [own, other]).sum(axis=0)

    logits = blended(0, planes, np.array(spacing))[..., :2]
    return special.expit(logits).prod(axis=-1) * ~np.isnan(planes[0])


def with_bridges(probability, likely, possible):
    """Add the short, straight runs of possible pixels between two likely ones that pass
    a crest."""
    room, padded = likely.copy(), np.pad(probability, 3)
    moves = [
        np.array(m) for m in itertools.product((-1, 0, 1), repeat=room.ndim) if any(m)
    ]

    def at(point):
        return padded[tuple(point + 3)]

    for point, way in itertools.product(np.argwhere(probability > possible), moves):
        sides = (side for side in moves if side @ way == 0)
        if all(at(point) > max(at(point + s), 2.5 * at(point + 2 * s)) for s in sides):
            for back, on in itertools.product((1, 2, 3), repeat=2):
                run = point + np.outer(np.arange(-back, on + 1), way)
                if min(map(at, run)) > possible and likely[tuple(run[[0, -1]].T)].all():
                    room[tuple(run.T)] = True
    return room


def grown(seeds, room, steps):
    """Return the pixels that a walk through `room` reaches from `seeds` in `steps`."""
    reached, allowed = ({*map(tuple, np.argwhere(a))} for a in (seeds, room))
    moves = list(itertools.product((-1, 0, 1), repeat=seeds.ndim))
    front = reached
    for _ in range(steps):
        front = {tuple(np.add(p, m)) for p in front for m in moves} & allowed - reached
        reached = reached | front
    result = np.zeros(seeds.shape, bool)
    for point in reached:
        result[point] = True
    return result
