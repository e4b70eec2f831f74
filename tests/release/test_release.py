"""Programs written against a release keep working, and its pickles keep loading."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from calls import CALLS, OBJECTS, contents
from helpers import assert_same
from record import signatures

RELEASES = {p.parent.name: p.parent for p in Path(__file__).parent.glob("*/*.json")}


def recorded_calls():
    for release, folder in RELEASES.items():
        with np.load(folder / "results.npz") as results:
            for name, result in results.items():
                yield pytest.param(name, result, id=f"{release} {name}")


def test_the_first_release_is_recorded():
    assert "c22acaa" in RELEASES


@pytest.mark.parametrize("release", RELEASES)
def test_signatures_only_gain_optional_parameters(release):
    released = json.loads((RELEASES[release] / "signatures.json").read_text())
    current = signatures()
    for name, old in released.items():
        new = current[name]
        if old is None:
            assert new is None, name
            continue
        assert [p for p in new if p in old] == old, name
        positional = [p for p in old if "POSITIONAL" in p[1]]
        assert new[: len(positional)] == positional, name
        added = [p for p in new if p not in old and not p[1].startswith("VAR_")]
        assert all(default != "required" for *_, default in added), name


@pytest.mark.parametrize(("name", "result"), list(recorded_calls()))
def test_results_stay(name, result):
    assert_same(CALLS[name](), result)


@pytest.mark.parametrize("release", RELEASES)
def test_pickles_load_whole(release):
    stored = pickle.loads((RELEASES[release] / "objects.pickle").read_bytes())
    for name, value in stored.items():
        expected = OBJECTS[name]()
        assert type(value) is type(expected)
        np.testing.assert_equal(contents(value), contents(expected))
