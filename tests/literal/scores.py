"""Slow forms of the scoring operators, which list every path. They use no kernel."""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from skimage_paths import Adjacency, cones


def successors(adjacency, shape):
    """Map each pixel to its successors inside the image."""
    pixels = list(np.ndindex(shape))
    if sparse.issparse(adjacency):
        rows = adjacency.toarray()
        return {
            pixel: [pixels[j] for j in np.flatnonzero(row)]
            for pixel, row in zip(pixels, rows, strict=True)
        }
    inside = set(pixels)
    return {
        pixel: [
            end
            for step in adjacency.offsets_at(pixel)
            if (end := tuple(p + d for p, d in zip(pixel, step, strict=True))) in inside
        ]
        for pixel in pixels
    }


def all_paths(adjacency, shape, mask=None):
    """Yield every path of an acyclic adjacency, or of a list of them."""
    adjacency = cones(len(shape)) if adjacency is None else adjacency
    for member in adjacency if isinstance(adjacency, list) else [adjacency]:
        following = successors(member, shape)
        stack = [[pixel] for pixel in following]
        while stack:
            path = stack.pop()
            if mask is None or mask[path[-1]]:
                yield path
                stack += [[*path, end] for end in following[path[-1]]]


def passes(present, missing, price, length):
    """Gronde's definition 1; `price` is s / (1 - s), and infinity times 0 is 0."""
    if price == math.inf:
        return missing == 0 and present >= length
    return present >= price * missing + length


def rank(image, fraction, length, paths, weights=None, mask=None):
    """Give each pixel the highest level at which one of `paths` through it passes."""
    inside = image if mask is None else image[mask]
    if not inside.size:
        return image.copy()
    levels = [False, True] if image.dtype == bool else np.unique(inside).tolist()
    price = math.inf if fraction == 1 else Fraction(fraction) / (1 - fraction)
    value = {pixel: image.item(pixel) for pixel in np.ndindex(image.shape)}
    best = dict.fromkeys(value, levels[0])
    for path in paths:
        terms = [(value[p], 1 if weights is None else weights[p]) for p in path]
        # Only a level above this one could raise a pixel of the path.
        reached = min(best[pixel] for pixel in path)
        for level in sorted({levels[-1], *(value[p] for p in path)}, reverse=True):
            if level <= reached:
                break
            present = sum(weight for own, weight in terms if own >= level)
            missing = sum(weight for own, weight in terms if own < level)
            if passes(present, missing, price, length):
                best.update({pixel: max(best[pixel], level) for pixel in path})
                break
    result = np.array(list(best.values()), image.dtype).reshape(image.shape)
    return result if mask is None else np.where(mask, result, image)


def random_dag(size, seed, density=0.25):
    """Return an acyclic sparse matrix whose vertices are not in topological order."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(size)
    edges = np.triu(rng.random((size, size)) < density, 1)
    return sparse.csr_array(edges[order][:, order])


#: Acyclic adjacencies in 2-D: the default, a far step, one that no flip makes point
#: forward, a periodic one and a list.
ADJACENCIES = [
    None,
    Adjacency([(0, -1), (-2, 1), (0, -9)]),
    Adjacency([(2, -1), (-1, 2)]),
    Adjacency.periodic([[(1, -1), (1, 0)], [(1, 0), (1, 1), (0, 1)]]),
    [Adjacency([(0, 1)]), Adjacency([(-1, 0), (-1, 1)])],
]
