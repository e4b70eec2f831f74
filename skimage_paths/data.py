"""Images to try the operators on, in the manner of `skimage.data`.

`dna` and `radio_spectrum` are downloaded once, which needs the package ``pooch``. To
work offline, set the environment variable ``SKIMAGE_PATHS_DATA`` to a folder that holds
their files. `fibres` is generated.
"""

import io

import numpy as np

from ._core.checks import Array
from ._samples.downloads import read_file
from ._samples.fibres import fibres

__all__ = ["dna", "fibres", "radio_spectrum"]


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

    with Image.open(io.BytesIO(read_file("DNAG.tif"))) as image:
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
    content = read_file("BIR_20110607_062400_10.fit")
    # The hash fixes the FITS layout: two header blocks of 2880 bytes, then the pixels.
    return (
        np.frombuffer(content, np.uint8, 200 * 3600, 2 * 2880).reshape(200, -1).copy()
    )
