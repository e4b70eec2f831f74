"""Images to try the operators on, in the manner of `skimage.data`.

`dna` and `radio_spectrum` are downloaded once, which needs the package ``pooch``. To
work offline, set the environment variable ``SKIMAGE_PATHS_DATA`` to a folder that holds
their files. `fibres` is generated.
"""

import hashlib
import io
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._checks import Array, as_number, check_integer, check_positive, is_sequence

__all__ = ["dna", "fibres", "radio_spectrum"]

_HOST = "https://raw.githubusercontent.com"
#: The folder and the SHA-256 of each file. The addresses name commits, so never move.
_FILES = {
    "DNAG.tif": (
        "path-openings/morphological_path_operators/"
        "467b43b0473a6c48701d8d6be98638a29d822b4e/Paths_2D/images",
        "74d7d84eb6d7e9b4ca99aa3c075978b1db39fd3e4d1961b9c630349a85f1c75d",
    ),
    "BIR_20110607_062400_10.fit": (
        "sunpy/radiospectra/"
        "f395c5f4314b5caea0e776ad2c4ddfbb0fc4a5b6/radiospectra/tests/data",
        "bebc63960ac5013157f8b1354b2533cd0ce50d7d02f8e33b14383660278790b4",
    ),
}


def __dir__() -> list[str]:
    return __all__


def dna() -> Array:
    """Return an electron micrograph of a strand of DNA, dark on a noisy background.

    Returns
    -------
    ndarray of uint8, shape (160, 500)
        The grey image.

    Raises
    ------
    ConnectionError
        If the file is not at hand and cannot be downloaded.
    ModuleNotFoundError
        If it must be downloaded and ``pooch`` is not installed.

    Notes
    -----
    This is ``DNAG.tif`` from the path operators of Ben Appleton and Hugues Talbot
    (https://github.com/path-openings/morphological_path_operators), under the CeCILL-B
    licence.

    References
    ----------
    .. [1] H. Heijmans, M. Buckley and H. Talbot, "Path openings and closings",
           J. Math. Imaging Vis. 22, 2005, figure 8. :DOI:`10.1007/s10851-005-4885-3`

    Examples
    --------
    >>> from skimage_paths import data
    >>> strand = path_closing(data.dna(), 33)  # doctest: +SKIP
    """
    from PIL import Image  # scikit-image requires Pillow

    with Image.open(io.BytesIO(_read("DNAG.tif"))) as image:
        return np.array(image.convert("L"))


def radio_spectrum() -> Array:
    """Return a radio spectrum of the Sun over time, with lines of interference.

    Returns
    -------
    ndarray of uint8, shape (200, 3600)
        The intensity. Rows are channels of falling frequency, and columns are a
        quarter of a second apart, from 06:24 UT on 7 June 2011.

    Raises
    ------
    ConnectionError
        If the file is not at hand and cannot be downloaded.
    ModuleNotFoundError
        If it must be downloaded and ``pooch`` is not installed.

    Notes
    -----
    This is ``BIR_20110607_062400_10.fit``, recorded by the e-CALLISTO spectrometer at
    Birr Castle, Ireland, as distributed with https://github.com/sunpy/radiospectra
    under the BSD licence.

    Examples
    --------
    >>> from skimage_paths import data
    >>> spectrum = data.radio_spectrum()  # doctest: +SKIP
    >>> grown = scale_invariant_rank(spectrum, 0.7, axis=1)  # doctest: +SKIP
    """
    content = _read("BIR_20110607_062400_10.fit")
    # The hash fixes the FITS layout: two header blocks of 2880 bytes, then the pixels.
    return (
        np.frombuffer(content, np.uint8, 200 * 3600, 2 * 2880).reshape(200, -1).copy()
    )


def _read(name: str) -> bytes:
    """Return a file from the user's folder, or else from the cache or the network."""
    folder, digest = _FILES[name]
    url = f"{_HOST}/{folder}/{name}"
    local = os.environ.get("SKIMAGE_PATHS_DATA")
    if local and (path := Path(local).expanduser() / name).is_file():
        content = path.read_bytes()
        if hashlib.sha256(content).hexdigest() != digest:
            raise ValueError(
                f"{path} has the wrong SHA-256 hash; replace it with {url}."
            )
        return content
    advice = f"save {url} in a folder and set SKIMAGE_PATHS_DATA to that folder"
    advice += f" ({local} does not hold it)." if local else "."
    try:
        import pooch
    except ImportError as error:
        raise ModuleNotFoundError(
            f"Downloading {name} needs pooch. Run `pip install pooch`, or {advice}",
            name="pooch",
        ) from error
    from requests import RequestException  # pooch downloads with it

    try:
        cache = pooch.os_cache("skimage_paths")
        return Path(pooch.retrieve(url, f"sha256:{digest}", name, cache)).read_bytes()
    except RequestException as error:
        raise ConnectionError(
            f"Could not download {name}. Connect to the internet, or {advice}"
        ) from error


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
