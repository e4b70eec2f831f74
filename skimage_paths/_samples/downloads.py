"""Fetch a sample file once, and check that it is the right one."""

import hashlib
import io
import os
from pathlib import Path

import numpy as np

from .._core.checks import Array

_HOST = "https://raw.githubusercontent.com"
_SOLAR = (
    "hackingmaterials/pv-vision/9093c49a7681c1f7ce37acf29cfee0b25479df9e/"
    "examples/crack_segmentation/img_label_for_training/testset"
)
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
    "DSC00674i.jpg": (
        "ben-z-original/uav75/eb552d046fe50b3325e89644aa9ae75e7bc7cbcc/test_img",
        "4b44ad842633f6f6e0ae2cee8ea456708d9dfc17b2ff8c277067e07e996a8341",
    ),
    "poon2015_BBB_noLeakage_BM4D_denoised.tif": (
        "petteriTeikari/vesselNN_dataset/"
        "0925564766f7fd658a792a8e26ebefa50f8844ac/denoised",
        "b52e36bdd1a526dfc1dbd1d4c1545f8c4d6874ef798cec379f8395ae3f81f018",
    ),
    "FSEC_2GC10_29.jpg": (
        f"{_SOLAR}/img",
        "67569a1c63f9dec6961e8769144adefe62bfb8f64c38317d03d99cb7fe5b9e8d",
    ),
    "FSEC_2GC10_29.png": (
        f"{_SOLAR}/ann",
        "452441a7fae4844faf4ebd46c1cd994eec4dd42017d60959b6add4017a1b519e",
    ),
    "FSEC_2GC14_20.jpg": (
        f"{_SOLAR}/img",
        "df90ef1b218886a15f4ff63ebdedadcdab5d880aac0c23ee7b0b5674352b478b",
    ),
    "FSEC_2GC14_20.png": (
        f"{_SOLAR}/ann",
        "8b7f0913ddee8d8ca83540c117babb4d59f166a3eab2033301240326cf4e6e71",
    ),
    "FSEC_2GC22_54.jpg": (
        f"{_SOLAR}/img",
        "53fa816faaf09375c4029309214126d84969a4eddb109aa66d1d4720cdb10e16",
    ),
    "FSEC_2GC22_54.png": (
        f"{_SOLAR}/ann",
        "9a3c7ee3b65068175d6bdf71bf5a773fa57ddc2c872377b62e2ca258433ab757",
    ),
    "FSEC_3GC20_18.jpg": (
        f"{_SOLAR}/img",
        "107d27fa0f8e7e2719443f53bc6649df0f6c988f40312fcacf6df751f0b75834",
    ),
    "FSEC_3GC20_18.png": (
        f"{_SOLAR}/ann",
        "563ae28d9f2b9ab2f9e24e8275862f2c9b07ccbebabb73ef17525cfc0eb79650",
    ),
}


def read_picture(name: str, mode: str) -> Array:
    """Return the pages of an image file, in a `mode` of Pillow."""
    from PIL import Image, ImageSequence  # scikit-image requires Pillow

    with Image.open(io.BytesIO(read_file(name))) as image:
        return np.array([page.convert(mode) for page in ImageSequence.Iterator(image)])


def read_file(name: str) -> bytes:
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
