"""Huge counts, large footprints, sides of 1, Ctrl-C and lack of memory."""

import numpy as np
import pytest
from helpers import assert_same, random_image
from processes import assert_interrupted, assert_refused, assert_true, linux

import skimage_paths as sp

SETUP = """
    cam = data.camera()
    small, cube = cam[200:224, 200:220], cam[:64].reshape(32, 32, 32)
    same = np.array_equal
    cross, ring = morphology.diamond(1), [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    whole = sp.opening_by_reconstruction
    criteria = sp.opening_with_reconstruction_criteria
"""


@linux
def test_counts_past_saturation_end():
    assert_true(
        [
            "same(whole(cam, 10**9, ring), whole(cam, 1100, ring))",
            "same(whole(small, 10**30 + 1, ring), whole(small, 101, ring))",
            "same(whole(small, 10**9, [[0, 0, 1]]), whole(small, 20, [[0, 0, 1]]))",
            "not whole(cam, 1, [(cross, 1000)]).any()",
            "not whole(cam, 1, [(cross, 10**9), (np.eye(3), 10**9)]).any()",
            "same(whole(small, 1, [(ring, 10**9)]), whole(small, 1, [(ring, 50)]))",
            "same(whole(cam, 1, [([[0, 0, 1]], 10**30), ([[1, 0, 0]], 10**30)]), cam)",
            "same(criteria(small, 10**9, 10**9, ring), criteria(small, 90, 90, ring))",
            "same(criteria(small, 10**9, 10**9, ring, order='dilate-open'), "
            "criteria(small, 90, 90, ring, order='dilate-open'))",
            "same(sp.leveling(small, ~small, criterion_size=10**30), "
            "sp.leveling(small, ~small, criterion_size=30))",
            "same(sp.rank_max_opening(small, [(cross, 10**9)], 9), small)",
            "same(sp.line_opening(cam, 15, 10**9), "
            "sp.line_opening(cam, 15, np.arange(7200) / 40))",
            "same(sp.line_opening(cube, 5, 10**30), sp.line_opening(cube, 5, 2000))",
            "same(sp.line_opening(small[:6, :5], 10**30 + 1, mode='ignore'), "
            "sp.line_opening(small[:6, :5], 2401, mode='ignore'))",
            "whole(cube, 1, morphology.ball(15)).shape == cube.shape",
            "same(sp.annular_opening(cam, morphology.disk(500)), cam)",
        ],
        SETUP,
    )


@linux
def test_ctrl_c():
    assert_interrupted(
        [
            "sp.line_opening(cube, 20, 2**14)",
            "sp.line_opening(cube, 30)",
            "sp.line_opening(big, 2000)",
            "sp.annular_opening(big, hollow)",
            "sp.rank_max_opening(big, disk, 1000)",
            "whole(big, 10**9, cross)",
            "whole(big, 1, disk)",
            "criteria(big, 7, 3, order='dilate-open')",
        ],
        SETUP
        + """
    big, disk = np.tile(data.grass(), (8, 8)), morphology.disk(500)
    hollow = disk.copy()
    hollow[500, 500] = 0
    """,
    )


@linux
def test_what_cannot_fit_is_refused():
    calls = {
        "whole(big, 1)": "image",
        "criteria(big, 2, 1)": "image",
        "sp.reconstruction(big, big, 'erosion')": "mask",
        "sp.leveling(big, big)": "image",
        "sp.median_set(big, big)": "first",
        "sp.rank_max_opening(big, cross, 3)": "image",
        "sp.annular_opening(big.view('f4'), ring)": "image",
        "sp.label_by_opening(big, np.copy)": "image",
        "whole(big[:2500], 1, [(cross, 10**9)])": "footprint",
        "sp.rank_max_opening(small, [(np.eye(3), 10**9)], 10**6)": "footprint",
        "sp.line_opening(np.ones((2,) * 18), 2, 100)": "angles",
    }
    assert_refused(calls, SETUP + "\n    big = np.ones((10000, 9000), 'u1')\n")


@pytest.mark.parametrize(
    "operator",
    [
        lambda f: sp.opening_by_reconstruction(f, 2),
        lambda f: sp.opening_with_reconstruction_criteria(f, 2, 2, order="dilate-open"),
        lambda f: sp.leveling(f, ~f, criterion_size=1),
        lambda f: sp.median_set(f, ~f),
        lambda f: sp.line_opening(f, 5),
        lambda f: sp.label_by_opening(f > 99, np.copy),
        lambda f: sp.size_transform(f, 3, "diamond"),
        lambda f: sp.size_transform(f, 3, "disk"),
        lambda f: sp.size_transform(f, 9, "area"),
        lambda f: sp.size_transform(f, 2, "criteria"),
    ],
)
def test_sides_of_1_are_no_dimensions(operator):
    # Three offsets on each of these axes would be over 10**11 in all.
    image, shape = random_image((30, 40)), (1,) * 10 + (30, 1, 40) + (1,) * 11
    assert_same(operator(image.reshape(shape)), operator(image).reshape(shape))
