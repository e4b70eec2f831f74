"""Memory, huge counts and Ctrl-C, for the operators that score paths."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from processes import assert_interrupted, assert_refused, assert_true, linux

import skimage_paths as sp

pytestmark = linux

SETUP = """
    rng = np.random.default_rng(0)
    ring = sp.Adjacency([(0, 1), (1, 0), (0, -1), (-1, 0)])
    triangle = sp.Adjacency([(0, 1), (1, 0), (-1, -1)])
    hexagonal = sp.Adjacency.periodic([[(1, -1), (1, 0)], [(1, 0), (1, 1)]])
    cam = data.camera()[:200, :200]
    noise = rng.random((2000, 2000), "f4")
"""


def test_a_job_that_cannot_fit_is_refused():
    calls = {
        "sp.generalized_path_opening(noise, 9, 0.9)": "image",
        "sp.generalized_path_opening(noise, 9, 0.9, weights=noise)": "image",
        "sp.scale_invariant_rank(noise.ravel(), 0.9)": "image",
        "sp.scale_invariant_rank(noise, 0.9, 0, hexagonal)": "adjacency",
        "sp.cycle_opening(noise, triangle)": "adjacency",
        "sp.best_path_score(noise)": "weights",
        "sp.best_path_score(noise, combine=max)": "weights",
        "sp.best_path_score(noise[..., None], combine='lexicographic')": "weights",
        "sp.path_opening_transform(noise > 0.5, compensate=abs)": "image",
    }
    assert_refused(calls, SETUP, megabytes=120)


@pytest.mark.parametrize("case", ["plain", "weights", "cycles", "closed walks"])
def test_100_bytes_a_pixel_are_enough(case):
    rng = np.random.default_rng(0)
    image, weights = rng.random((360, 360), "f4"), rng.random((360, 360))
    steps = sp.Adjacency([(0, 1), (1, 0), (0, -1), (-1, -1)])
    call = {
        "plain": partial(sp.generalized_path_opening, image, 9, 0.9),
        "weights": partial(
            sp.generalized_path_opening, image, 9, 0.9, sp.cone((1, 0)), weights=weights
        ),
        "cycles": partial(sp.cycle_opening, image, steps),
        "closed walks": partial(sp.cycle_opening, image, steps, 4),
    }[case]
    tracemalloc.start()
    try:
        call(workers=1)
        assert tracemalloc.get_traced_memory()[1] < 100 * image.size
    finally:
        tracemalloc.stop()


def test_huge_lengths_cost_no_more_than_saturation():
    calls = [
        "(sp.cycle_opening(cam, ring, 10**9) == sp.cycle_opening(cam, ring, 2)).all()",
        "sp.cycle_opening(cam, ring, 10**9 + 1).max() == cam.min()",
        "(sp.cycle_opening(cam[:64], triangle, 3 * 10**9) >= 100).any()",
        "sp.generalized_path_opening(cam, 10**9, 0.9).max() == cam.min()",
        "sp.parsimonious_path_opening(cam, 10**9, fill_fraction=0.9).max() "
        "== cam.min()",
    ]
    assert_true(calls, SETUP)


def test_ctrl_c_stops_long_calls():
    calls = [
        "sp.generalized_path_opening(noise, 100, 0.9)",
        "sp.generalized_path_opening(noise, 100, 0.9, weights=noise**3)",
        "sp.scale_invariant_rank(noise.ravel(), 0.9)",
        "sp.cycle_opening(noise, triangle)",
        "sp.best_path_score(noise[:500], combine=max)",
        "sp.parsimonious_path_opening(noise, 50, fill_fraction=0.9)",
        "sp.scale_invariant_rank(noise, 0.9, 0, hexagonal)",
    ]
    assert_interrupted(calls, SETUP)
