import hashlib
import os
import sys

import numpy as np
import pytest
from helpers import assert_same
from scipy import ndimage

from skimage_paths import data, scale_invariant_rank
from skimage_paths._samples import downloads

SPECTRUM = "BIR_20110607_062400_10.fit"
CONTENT = bytes(2 * 2880) + bytes(range(200)) * 3600

needs_files = pytest.mark.skipif(
    not all(
        os.path.isfile(os.path.join(os.environ.get("SKIMAGE_PATHS_DATA", ""), name))
        for name in downloads._FILES
    )
    or not os.environ.get("SKIMAGE_PATHS_DATA"),
    reason="SKIMAGE_PATHS_DATA does not name a folder with the data files",
)


@needs_files
@pytest.mark.parametrize(
    ("load", "shape"),
    [
        (data.dna, (160, 500)),
        (data.concrete, (512, 512, 3)),
        (data.brain_vessels, (25, 512, 512)),
    ],
)
def test_pictures(load, shape, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    image = load()
    assert (image.shape, image.dtype, image.flags.writeable) == (shape, "u1", True)
    assert (image[0] != image[-1]).any()


@needs_files
def test_solar_cells():
    images, labels = data.solar_cells()
    assert images.shape == labels.shape == (4, 400, 400)
    assert np.unique(labels).tolist() == [0, 1, 2, 3, 4]
    assert images[labels == 4].mean() < 0.8 * images[labels == 0].mean()


@needs_files
def test_radio_spectrum():
    spectrum = data.radio_spectrum()
    assert (spectrum.shape, spectrum.dtype) == ((200, 3600), "u1")
    assert (spectrum.min(), spectrum.max()) == (105, 201)  # as its header states
    grown = scale_invariant_rank(spectrum, 0.7, axis=1)
    assert_same(grown >= 150, scale_invariant_rank(spectrum >= 150, 0.7, axis=1))


@pytest.fixture
def network(monkeypatch, tmp_path):
    """Replace pooch's downloader; return the addresses asked for, and the reply."""
    pooch = pytest.importorskip("pooch")
    state = {"asked": [], "reply": CONTENT}

    def download(self, url, output_file, pooch, check_only=False):
        state["asked"].append(url)
        if isinstance(state["reply"], Exception):
            raise state["reply"]
        with open(output_file, "wb") as file:
            file.write(state["reply"])

    entry = (downloads._FILES[SPECTRUM][0], hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setitem(downloads._FILES, SPECTRUM, entry)
    monkeypatch.setattr(pooch.HTTPDownloader, "__call__", download)
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / name)
    monkeypatch.delenv("SKIMAGE_PATHS_DATA", raising=False)
    return state


def test_a_file_is_downloaded_once_from_its_pinned_address(network):
    assert_same(data.radio_spectrum(), data.radio_spectrum())
    assert data.radio_spectrum()[0, :3].tolist() == [0, 1, 2]
    assert network["asked"] == [
        "https://raw.githubusercontent.com/sunpy/radiospectra/"
        f"f395c5f4314b5caea0e776ad2c4ddfbb0fc4a5b6/radiospectra/tests/data/{SPECTRUM}"
    ]


def test_a_corrupt_download_is_refused(network):
    network["reply"] = b"something else"
    with pytest.raises(ValueError, match="SHA256"):
        data.radio_spectrum()


def test_being_offline_is_explained(network):
    network["reply"] = pytest.importorskip("requests").ConnectionError()
    with pytest.raises(ConnectionError, match="DNAG.tif.*SKIMAGE_PATHS_DATA"):
        data.dna()


def test_a_missing_pooch_is_explained(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pooch", None)
    monkeypatch.setenv("SKIMAGE_PATHS_DATA", str(tmp_path))
    with pytest.raises(ModuleNotFoundError, match="pip install pooch.*does not hold"):
        data.dna()


def test_a_wrong_local_file_is_refused(monkeypatch, tmp_path):
    (tmp_path / "DNAG.tif").write_bytes(b"something else")
    monkeypatch.setenv("SKIMAGE_PATHS_DATA", str(tmp_path))
    with pytest.raises(ValueError, match="hash"):
        data.dna()


@pytest.mark.parametrize("shape", [(120, 150), (40, 50, 60)])
def test_fibres_are_seeded_noisy_and_broken(shape):
    image, truth = data.fibres(shape, gap_fraction=0.25, noise=0.1)
    assert (image.shape, image.dtype, truth.dtype) == (shape, "f4", bool)
    assert_same(data.fibres(shape, gap_fraction=0.25, noise=0.1)[0], image)
    assert (data.fibres(shape, rng=1)[1] != truth).any()
    assert image[~truth].std() == pytest.approx(0.1, rel=0.05)
    assert image[truth].mean() == pytest.approx(0.75, abs=0.05)
    assert_same(data.fibres(shape, gap_fraction=0, noise=0)[0], truth.astype("f4"))


@pytest.mark.parametrize("ndim", [2, 3])
def test_one_fibre_has_its_length_width_and_gaps(ndim):
    how = {"shape": (150,) * ndim, "count": 1, "length": 40, "noise": 0, "curvature": 0}
    image, truth = data.fibres(**how, width=0.5, gap_fraction=0.2, gap_length=4)
    box = np.ones((3,) * ndim)
    assert (ndimage.label(truth, box)[1], ndimage.label(image, box)[1]) == (1, 3)
    extent = np.ptp(np.argwhere(truth), axis=0)
    assert np.linalg.norm(extent) == pytest.approx(40, abs=2)
    section = 4 if ndim == 2 else np.pi * 2**2
    assert data.fibres(**how, width=4)[1].sum() == pytest.approx(40 * section, rel=0.2)


@pytest.mark.parametrize(
    "arguments",
    [{"shape": (9,)}, {"count": -1}, {"width": 0}, {"gap_fraction": 1}, {"noise": -1}],
)
def test_bad_fibre_arguments(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        data.fibres(**arguments)
