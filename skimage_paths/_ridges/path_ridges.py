"""A ridge filter for everyday use: a local measure, kept where it runs on for long."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._core.checks import Array, check_flag, check_integer, check_positive
from .._core.docstrings import document
from .._core.extremes import extreme
from .._core.images import check_masked_image
from .._core.threads import count_workers, run_jobs
from .._paths.path_filter import PathOptions, check_path_filter


@document()
def path_ridges(
    image: ArrayLike,
    length: int = 40,
    width: float = 5,
    *,
    black_ridges: bool = True,
    mask: ArrayLike | None = None,
    channel_axis: int | None = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Map vessels, cracks or fibres; a replacement for `skimage.filters.sato`.

    1. The *depth* of a pixel is how far it lies below its surroundings, a Gaussian mean
       with sigma ``2 * width``. What is brighter counts as 0, so its edges do not show.
    2. The local evidence is the curvature of the depth across the ridge, at sigmas
       ``width / 5`` and ``2 * width / 5``, plus a quarter of the depth itself.
    3. The result is the mean of the path openings of that evidence at half, once and
       twice `length`, lightly smoothed. Noise and spots are too short to survive.

    Parameters
    ----------
    image : array_like
        A 2-D or 3-D image with finite values. In 3-D, ridges are tubes.
    length : int, optional
        The typical number of pixels over which a ridge runs without a break.
    width : float, optional
        The typical width of a ridge, in pixels.
    black_ridges : bool, optional
        Look for dark ridges (the default) or for bright ones.
    mask : array_like of bool, optional
        Pixels where this is False are ignored, may be NaN, and get 0.
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        The strength of the ridges, >= 0 and in the units of `image`. It is float32 for
        float16 and float32 images, and float64 for the rest.

    See Also
    --------
    rorpo, path_opening

    References
    ----------
    .. [1] Y. Sato et al., "Three-dimensional multi-scale line filter for segmentation
           and visualization of curvilinear structures in medical images", Med. Image
           Anal. 2, 1998. :DOI:`10.1016/S1361-8415(98)80009-1`
    .. [2] {heijmans}

    Examples
    --------
    A faint line outscores a dark spot:

    >>> image = np.ones((100, 100))
    >>> image[29:32, :] = 0.8
    >>> image[69:72, 49:52] = 0
    >>> ridges = path_ridges(image)
    >>> bool(ridges[30, 50] > 10 * ridges[70, 50])
    True
    """
    source = check_masked_image(image, mask, channel_axis)
    shape = source.shape
    if len(shape) not in (2, 3):
        raise ValueError(
            f"`image` must be 2-D or 3-D, channels aside; got {len(shape)}-D."
        )
    length = check_integer(length, "length", minimum=1)
    width = min(check_positive(width, "width"), max(shape))
    black_ridges = check_flag(black_ridges, "black_ridges")
    threads = count_workers(workers)
    # Eleven significant bits are plenty, and halve the time of the openings.
    openings = [
        check_path_filter(shape, np.dtype("f2"), False, PathOptions(pixels), threads)
        for pixels in (-(-length // 2), length, 2 * length)
    ]
    given = source.array.dtype
    dtype = np.float32 if given.kind == "f" and given.itemsize < 8 else np.float64

    def filter_channel(values: Array, usable: Array | None) -> Array:
        unit, half_range = _normalise(values, usable, black_ridges)
        depth = _depth(unit, usable, 2 * width)
        scales = [width / 5, 2 * width / 5]
        evidence = sum(run_jobs(lambda s: _curvature(depth, s), scales, threads))
        evidence += ndimage.gaussian_filter(depth, width / 7) / 4
        if usable is not None:
            evidence *= usable
        # Near the top of float16's range, faint ridges stay clear of its bottom.
        gain = 2**15 / max(float(evidence.max()), 1e-30)
        evidence = (evidence * gain).astype(np.float16)
        total = np.zeros(shape, np.float32)
        for opening in openings:
            total += opening(evidence, None)
        result = ndimage.gaussian_filter(total, width / 8).astype(np.float64)
        # Undo the gain and the normalisation, and take the mean of the three.
        result *= half_range * (2 / 3 / gain)
        return result if usable is None else result * usable

    return source.map(filter_channel, out, dtype)


def _normalise(values: Array, mask: Array | None, invert: bool) -> tuple[Array, float]:
    """Return float32 in [0, 1] with bright ridges, and half the range of `values`."""
    if mask is not None and not mask.any():
        return np.zeros(values.shape, np.float32), 0.0
    # Halves, because the range of float64 values can overflow.
    low, high = (float(extreme(values, mask, top)) / 2 for top in (False, True))
    if not np.isfinite([low, high]).all():
        raise ValueError(
            "`image` must be finite; got infinite values. Leave them out with "
            "`mask=np.isfinite(image)`."
        )
    halves = np.multiply(values, 0.5, dtype=np.float64)
    if mask is not None:
        halves[~mask] = low
    unit = (high - halves if invert else halves - low) / (high - low or 1)
    return unit.astype(np.float32), high - low


def _depth(unit: Array, mask: Array | None, sigma: float) -> Array:
    """Return how far each pixel stands above the usable pixels around it."""
    if mask is None:
        return np.maximum(unit - ndimage.gaussian_filter(unit, sigma), 0)
    weight = ndimage.gaussian_filter(mask.astype(np.float32), sigma)
    mean = ndimage.gaussian_filter(unit * mask, sigma) / np.maximum(weight, 1e-30)
    return np.maximum(unit - mean, 0) * mask


def _curvature(image: Array, sigma: float) -> Array:
    """Return the scale-normalised downward curvature across a bright ridge, or 0."""
    padded = np.pad(ndimage.gaussian_filter(image, sigma), 1, "edge")
    axes = np.eye(image.ndim, dtype=int)

    def at(step: Array) -> Array:
        pairs = zip(step, image.shape, strict=True)
        return padded[tuple(slice(1 + d, 1 + d + side) for d, side in pairs)]

    def bend(step: Array) -> Array:
        return 2 * at(0 * step) - at(step) - at(-step)

    def twist(i: int, j: int) -> Array:
        return (bend(axes[i] + axes[j]) - bend(axes[i] - axes[j])) / 4

    diagonal = [bend(axis) for axis in axes]
    if image.ndim == 2:
        a, b = diagonal
        across = np.maximum((a + b) / 2 + np.hypot((a - b) / 2, twist(0, 1)), 0)
    else:
        # A tube curves down in two directions; take their geometric mean, as Sato does.
        first, second = _two_largest(diagonal, [twist(1, 2), twist(0, 2), twist(0, 1)])
        across = np.sqrt(np.maximum(first, 0) * np.maximum(second, 0))
    return across * sigma**2


def _two_largest(diagonal: list[Array], off: list[Array]) -> tuple[Array, Array]:
    """Return the top eigenvalues of symmetric 3 x 3 matrices, in closed form."""
    mean = sum(diagonal) / 3
    terms = [entry - mean for entry in diagonal] + off
    radius = np.sqrt(sum(t * t for t in terms + off) / 6)
    a, b, c, x, y, z = (term / np.maximum(radius, 1e-18) for term in terms)
    determinant = a * b * c + 2 * x * y * z - a * x * x - b * y * y - c * z * z
    angle = np.arccos(np.clip(determinant / 2, -1, 1)) / 3
    return (
        mean + 2 * radius * np.cos(angle),
        mean + 2 * radius * np.cos(angle - 2 * np.pi / 3),
    )
