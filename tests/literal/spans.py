"""Span openings as their definition reads. Shares no code with the package."""

import math

import numpy as np

from .paths import cone_steps, directions, every_path


def windows(direction, length, tolerance, spacing):
    spacing = np.broadcast_to(1.0 if spacing is None else spacing, len(direction))
    smallest = min(h for h, d in zip(spacing, direction, strict=True) if d)
    norm = np.linalg.norm(np.divide(direction, spacing))
    depth = max(0, math.ceil((length - smallest) * norm - 1e-9))
    return depth, max(1, math.floor(tolerance * depth + 1e-9))


def opening(image, length, tolerance=0.1, spacing=None, mask=None, cones=None):
    """List every path."""
    usable = np.ones(image.shape, bool) if mask is None else mask
    pixels = [pixel for pixel in np.ndindex(image.shape) if usable[pixel]]
    values = image[usable]
    best = np.full_like(values, False if image.dtype == bool else min(values))
    for direction in cones or directions(image.ndim):
        depth, stride = windows(direction, length, tolerance, spacing)
        layers = np.array(pixels) @ direction
        for paths in every_path(pixels, lambda _, d=direction: cone_steps(d)):
            first, last = layers[paths[:, :1]], layers[paths[:, -1:]]
            j = np.arange(-sum(image.shape), sum(image.shape) + 1)
            counts = ((first <= j * stride) & (last >= j * stride + depth)).any(axis=1)
            lowest = values[paths[counts]].min(axis=1)
            for column in paths[counts].T:
                np.maximum.at(best, column, lowest)
    result = image.copy()
    result[usable] = best
    return result


def opening_by_windows(image, length, tolerance=0.1, spacing=None, cones=None):
    """For larger images: spread from both ends of each window until nothing changes."""
    floor = False if image.dtype == bool else image.min()
    result = np.full_like(image, floor)

    def spread(seeds, steps):
        reached = np.where(seeds, image, floor)
        while True:
            padded = np.pad(reached, 1, constant_values=floor)
            before = [
                padded[
                    tuple(
                        slice(1 - s, len(padded.swapaxes(0, a)) - 1 - s)
                        for a, s in enumerate(step)
                    )
                ]
                for step in steps
            ]
            grown = np.maximum(reached, np.minimum(image, np.max(before, axis=0)))
            if np.array_equal(grown, reached):
                return reached
            reached = grown

    for direction in cones or directions(image.ndim):
        depth, stride = windows(direction, length, tolerance, spacing)
        layers = np.tensordot(direction, np.indices(image.shape), 1)
        steps = np.array(cone_steps(direction))
        for start in range(layers.min(), layers.max() - depth + 1):
            if start % stride == 0:
                halves = (
                    spread(layers <= start, steps),
                    spread(layers >= start + depth, -steps),
                )
                result = np.maximum(result, np.minimum(*halves))
    return result
