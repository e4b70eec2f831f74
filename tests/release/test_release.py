"""Programs written against a release keep working, and its pickles keep loading."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from calls import CALLS, ESTIMATES, METHODS, OBJECTS, contents
from helpers import assert_same
from record import signatures

import skimage_paths as sp

RELEASES = {
    folder.name: folder
    for folder in sorted(Path(__file__).parent.iterdir())
    if (folder / "signatures.json").exists()
}
#: Their `black_ridges` was True by default. None means the same without a `model`.
TAKE_A_MODEL = {"skimage_paths.ridge_probability", "skimage_paths.segment_ridges"}


class Unpickler(pickle.Unpickler):
    """The pickles were recorded under NumPy 2, which renamed the module of arrays."""

    def find_class(self, module, name):
        if np.lib.NumpyVersion(np.__version__) < "2.0.0":
            module = module.replace("numpy._core", "numpy.core")
        return super().find_class(module, name)


def load(path):
    return Unpickler(io.BytesIO(path.read_bytes())).load()


def recorded(calls):
    for release, folder in RELEASES.items():
        with np.load(folder / "results.npz") as results:
            for name, result in results.items():
                if name in calls:
                    yield pytest.param(name, result, id=f"{release} {name}")


def releases_with(name):
    """Return the releases that had a public name."""
    return [
        release
        for release, folder in RELEASES.items()
        if name in json.loads((folder / "signatures.json").read_text())
    ]


def assert_close(now, then, rtol=1e-6):
    """Require the same up to rounding, but let a table gain columns."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_close(now[key], value, rtol)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_close(*pair, rtol)
    else:
        assert np.shape(now) == np.shape(then)
        np.testing.assert_allclose(now, then, rtol=rtol, atol=1e-6)


def test_the_releases_are_found():
    assert releases_with("skimage_paths.RidgeNetwork.curves")


@pytest.mark.parametrize("release", RELEASES)
def test_each_release_is_recorded_and_none_of_its_calls_is_gone(release):
    with np.load(RELEASES[release] / "results.npz") as results:
        assert set(results) <= set(CALLS | ESTIMATES)


@pytest.mark.parametrize("release", RELEASES)
def test_signatures_only_gain_optional_parameters(release):
    released = json.loads((RELEASES[release] / "signatures.json").read_text())
    current = signatures()
    for name, old in released.items():
        new = current[name]
        if old is None:
            assert new is None, name
            continue
        if name in TAKE_A_MODEL:
            old = [[*p[:2], "None"] if p[0] == "black_ridges" else p for p in old]
        assert [p for p in new if p in old] == old, name
        positional = [p for p in old if "POSITIONAL" in p[1]]
        assert new[: len(positional)] == positional, name
        added = [p for p in new if p not in old and not p[1].startswith("VAR_")]
        assert all(default != "required" for *_, default in added), name


@pytest.mark.parametrize(("name", "result"), list(recorded(CALLS)))
def test_results_stay(name, result):
    assert_same(CALLS[name](), result)


@pytest.mark.parametrize(("name", "result"), list(recorded(ESTIMATES)))
def test_estimates_stay_near(name, result):
    now = ESTIMATES[name]()
    assert (now.shape, now.dtype) == (result.shape, result.dtype)
    # Each release has had a new model. In 0.1, `sensitivity` widened the mask.
    share = 0.25 if name == "mask by hand" else 0.12 if "probability" in name else 0.04
    assert abs(1.0 * now - result).sum() < share * result.sum()


@pytest.mark.parametrize("release", RELEASES)
def test_pickles_load_whole(release):
    stored = load(RELEASES[release] / "objects.pickle")
    for name, value in stored.items():
        expected = OBJECTS[name]()
        assert type(value) is type(expected)
        np.testing.assert_equal(contents(value), contents(expected))


@pytest.mark.parametrize("release", releases_with("skimage_paths.RidgeNetwork"))
def test_pickled_networks_load_whole(release):
    stored = load(RELEASES[release] / "networks.pickle")
    for network, fields in stored:
        assert type(network) is sp.RidgeNetwork
        for each in network, sp.RidgeNetwork(**fields):
            np.testing.assert_equal({f: getattr(each, f) for f in fields}, fields)
            assert each.total_length == fields["branches"]["length"].sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("release", releases_with("skimage_paths.RidgeNetwork.curves"))
def test_pickled_networks_keep_their_methods(release, method):
    if method == "to_networkx":
        pytest.importorskip("networkx")
    networks = load(RELEASES[release] / "networks.pickle")
    derived = load(RELEASES[release] / "methods.pickle")
    for (network, _), then in zip(networks, derived, strict=True):
        now = METHODS[method](network)
        if method == "nodes":
            # Angles were those of chords, which cut the bends: a ring had far below pi.
            angles, rings = then[method].pop("angle"), now["degree"] == 2
            assert_close(now["angle"][~rings], angles[~rings], 0.1)
            assert (now["angle"] > angles)[rings].all()
        # SWC files had six significant digits.
        assert_close(now, then[method], 1e-5 if method == "to_swc" else 1e-6)
