"""Generated fibres with gaps, and their ground truth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.checks import Array, as_number, check_integer, check_positive, is_sequence


def fibres(
    shape: Sequence[int] = (256, 256),
    *,
    count: int = 8,
    length: float | None = None,
    width: float = 1.5,
    curvature: float = 0.03,
    gap_fraction: float = 0.1,
    gap_length: float = 3,
    noise: float = 0.2,
    rng: Any = 0,
) -> tuple[Array, Array]:
    """Generate thin, curved, broken fibres in noise, and the mask of the whole fibres.

    Parameters
    ----------
    shape : sequence of int, optional
        The sides of the image: two, three or more.
    count : int, optional
        The number of fibres.
    length : float, optional
        The length of each along its curve, in pixels; the border may cut it short. The
        default is three quarters of the longest side.
    width : float, optional
        The diameter in pixels. A fibre is never thinner than a connected line.
    curvature : float, optional
        The typical turn per pixel, in radians; 0 gives straight fibres.
    gap_fraction : float, optional
        The share of each fibre that is missing from the image, in [0, 1).
    gap_length : float, optional
        The length of each gap along the curve, in pixels. Gaps do not reach the ends.
    noise : float, optional
        The standard deviation of the Gaussian noise.
    rng : int, numpy.random.Generator or None, optional
        The seed. A seed gives the same curves whatever the width, gaps and noise.

    Returns
    -------
    image : ndarray of float32
        1 on the fibres and 0 in their gaps and elsewhere, plus the noise.
    truth : ndarray of bool
        The fibres, with their gaps filled.

    Examples
    --------
    >>> from skimage_paths import data
    >>> image, truth = data.fibres((64, 64), count=3, noise=0)
    >>> bool(0 < image.sum() < truth.sum())
    True
    """
    sides = list(shape) if is_sequence(shape) else []
    if len(sides) < 2:
        raise ValueError(f"`shape` must hold 2 or more sides; got {shape!r}.")
    shape = tuple(check_integer(side, "shape", minimum=1) for side in sides)
    count = check_integer(count, "count")
    length = 0.75 * max(shape) if length is None else check_positive(length, "length")
    width = check_positive(width, "width")
    gap_length = check_positive(gap_length, "gap_length")
    curvature = _check_below(curvature, "curvature", math.inf)
    gap_fraction = _check_below(gap_fraction, "gap_fraction", 1)
    noise = _check_below(noise, "noise", math.inf)

    curves, gaps, grain = np.random.default_rng(rng).spawn(3)
    truth, seen = np.zeros(shape, bool), np.zeros(shape, bool)
    for _ in range(count):
        points = _curve(shape, length, curvature, curves)
        missing = _gaps(len(points), gap_fraction, gap_length, gaps)
        pixels, nearest = _pixels_near(points, width / 2, shape)
        truth[pixels] = True
        seen[pixels] |= ~missing[nearest]
    return seen + grain.standard_normal(shape, np.float32) * np.float32(noise), truth


#: Curves are sampled this many times per pixel.
_SAMPLES = 4
#: The distance, in pixels, over which a curve keeps turning the same way.
_BEND = 10


def _check_below(value: Any, name: str, limit: float) -> float:
    message = f"`{name}` must be a number in [0, {limit}); got {value!r}."
    if not 0 <= as_number(value, message) < limit:
        raise ValueError(message)
    return float(value)


def _curve(
    shape: tuple[int, ...], length: float, curvature: float, rng: np.random.Generator
) -> Array:
    """Return evenly spaced points of a smooth curve whose middle is in the image."""
    from scipy.ndimage import gaussian_filter1d

    size, sigma = math.ceil(length * _SAMPLES), _BEND * _SAMPLES
    turns = rng.standard_normal((size, len(shape)))
    turns = gaussian_filter1d(turns, sigma, axis=0, mode="constant")
    # Smoothing divided the variance by 2 sqrt(pi) sigma.
    turns *= math.sqrt(2 * math.sqrt(math.pi) * sigma) * curvature / _SAMPLES
    heading = rng.standard_normal(len(shape))
    steps = np.empty_like(turns)
    for index, turn in enumerate(turns):
        heading = heading / np.linalg.norm(heading)
        steps[index] = heading / _SAMPLES
        heading = heading + turn
    points = np.cumsum(steps, axis=0)
    middle = rng.uniform(0.15, 0.85, len(shape)) * np.subtract(shape, 1)
    return points - points[size // 2] + middle


def _gaps(size: int, fraction: float, length: float, rng: np.random.Generator) -> Array:
    """Mark one gap at a random place in each of several equal stretches of a curve."""
    span = max(round(length * _SAMPLES), 1)
    count = min(round(fraction * size / span), size // (span + 2))
    missing = np.zeros(size, bool)
    for index in range(count):
        start, stop = index * size // count, (index + 1) * size // count
        slack = stop - start - span
        start += int(rng.integers(max(slack // 4, 1), slack - max(slack // 4, 1) + 1))
        missing[start : start + span] = True
    return missing


def _pixels_near(
    points: Array, radius: float, shape: tuple[int, ...]
) -> tuple[tuple[Array, ...], Array]:
    """Return the pixels on a curve or within `radius`, and each one's nearest point."""
    from scipy.spatial import KDTree

    reach = min(math.ceil(radius), max(shape))
    box = np.argwhere(np.ones((2 * reach + 1,) * len(shape))) - reach
    line = np.unique(np.rint(points).astype(np.intp), axis=0)
    around = np.unique((line[:, None] + box).reshape(-1, len(shape)), axis=0)
    tree = KDTree(points)
    pixels = np.unique(
        np.vstack([line, around[tree.query(around)[0] <= radius]]), axis=0
    )
    pixels = pixels[((pixels >= 0) & (pixels < shape)).all(axis=1)]
    return tuple(pixels.T), tree.query(pixels)[1]
