"""Images to try the operators on, in the manner of `skimage.data`.

`fibres` is generated. The others are downloaded once, which needs the package
``pooch``. To work offline, set the environment variable ``SKIMAGE_PATHS_DATA`` to a
folder that holds their files. Each has the licence of its source, not this package's.
"""

from __future__ import annotations

import numpy as np

from ._core.checks import Array
from ._core.docstrings import document
from ._samples.downloads import read_file, read_picture
from ._samples.fibres import fibres

__all__ = [
    "brain_vessels",
    "concrete",
    "dna",
    "fibres",
    "radio_spectrum",
    "solar_cells",
]

_downloaded = document(
    raises="""
    Raises
    ------
    ConnectionError
        If the file is not at hand and cannot be downloaded.
    ModuleNotFoundError
        If it must be downloaded and ``pooch`` is not installed."""
)


def __dir__() -> list[str]:
    return __all__


@_downloaded
def brain_vessels() -> Array:
    """Return a two-photon stack of bright blood vessels in a brain.

    Returns
    -------
    ndarray of uint8, shape (25, 512, 512)
        The slices. The spacing is ``(5, 0.994, 0.994)`` micrometres.

    {raises}

    Notes
    -----
    This is ``poon2015_BBB_noLeakage_BM4D_denoised.tif`` from the data set of [1]_
    (https://github.com/petteriTeikari/vesselNN_dataset). Its authors publish it as open
    source and name no licence.

    References
    ----------
    .. [1] P. Teikari, M. Santos, C. Poon and K. Hynynen, 2016. arXiv:1606.02382

    Examples
    --------
    >>> from skimage_paths import data
    >>> stack = data.brain_vessels()  # doctest: +SKIP
    >>> long = path_opening(stack, 40, spacing=(5, 0.994, 0.994))  # doctest: +SKIP
    """
    return read_picture("poon2015_BBB_noLeakage_BM4D_denoised.tif", "L")


@_downloaded
def concrete() -> Array:
    """Return a colour photograph of hairline cracks in concrete.

    Returns
    -------
    ndarray of uint8, shape (512, 512, 3)
        The RGB image.

    {raises}

    Notes
    -----
    This is ``DSC00674i.jpg`` from the UAV75 data set of Benz, Debus, Ha and Rodehorst,
    2019 (https://github.com/ben-z-original/uav75), under the GPL, version 3.

    Examples
    --------
    >>> from skimage_paths import data
    >>> cracks = segment_ridges(data.concrete()[..., 1])  # doctest: +SKIP
    """
    return read_picture("DSC00674i.jpg", "RGB")[0]


@_downloaded
def dna() -> Array:
    """Return an electron micrograph of a strand of DNA, dark on a noisy background.

    Returns
    -------
    ndarray of uint8, shape (160, 500)
        The grey image.

    {raises}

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
    return read_picture("DNAG.tif", "L")[0]


@_downloaded
def radio_spectrum() -> Array:
    """Return a radio spectrum of the Sun over time, with lines of interference.

    Returns
    -------
    ndarray of uint8, shape (200, 3600)
        The intensity. Rows are channels of falling frequency, and columns are a
        quarter of a second apart, from 06:24 UT on 7 June 2011.

    {raises}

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
    content = read_file("BIR_20110607_062400_10.fit")
    # The hash fixes the FITS layout: two header blocks of 2880 bytes, then the pixels.
    return (
        np.frombuffer(content, np.uint8, 200 * 3600, 2 * 2880).reshape(200, -1).copy()
    )


@_downloaded
def solar_cells() -> tuple[Array, Array]:
    """Return four electroluminescence images of cracked solar cells, and their labels.

    Returns
    -------
    images : ndarray of uint8, shape (4, 400, 400)
        The grey images, in which both cracks and busbars are dark.
    labels : ndarray of uint8, shape (4, 400, 400)
        3 on a crack and 4 on a busbar; 1 and 2 mark other defects, and 0 the rest.

    {raises}

    Notes
    -----
    These are from the test set of PV-Vision, labelled for Chen and others, 2023
    (https://github.com/hackingmaterials/pv-vision), under the BSD licence.

    Examples
    --------
    >>> from skimage_paths import data
    >>> images, labels = data.solar_cells()  # doctest: +SKIP
    >>> model = fit_ridges(list(images), list(labels == 3))  # doctest: +SKIP
    """
    cells = "2GC10_29", "2GC14_20", "2GC22_54", "3GC20_18"
    images, labels = (
        np.concatenate([read_picture(f"FSEC_{cell}.{suffix}", "L") for cell in cells])
        for suffix in ("jpg", "png")
    )
    return images, labels
