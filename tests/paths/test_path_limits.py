"""Path openings fit in memory or say why not, saturate, and stop on Ctrl-C."""

import numpy as np
import pytest
from helpers import assert_same, random_image
from literal import paths as literal
from processes import assert_interrupted, assert_refused, assert_true, linux

import skimage_paths as sp

SETUP = """
    cam = data.camera()
    rng = np.random.default_rng(0)
    strip = rng.random((16, 20000), "f4")
    large = rng.integers(0, 256, (4000, 4000), "u1")
    periodic = sp.Adjacency.periodic([[(1, 0)], [(1, 1)]])
    same = np.array_equal
"""


@linux
def test_extreme_arguments_run_in_little_memory():
    assert_true(
        [
            "same(sp.robust_path_opening(cam, 30, 1000), sp.robust_path_opening("
            "cam, 30, 10**9))",
            "sp.incomplete_path_opening(cam, 1001, 1000)[256, 256] == cam[256, 256]",
            "sp.path_opening(strip, 5000, sp.cone((1, 1)), constrained=True).ndim == 2",
            "same(sp.path_opening(cam[:150, :150], 10**9, mode='reflect'), "
            "sp.path_opening(cam[:150, :150], 10**18, mode='reflect'))",
            "same(sp.path_opening(cam.reshape([1] * 12 + [512, 512]), 20).squeeze(), "
            "sp.path_opening(cam, 20))",
            "sp.path_opening(cam[:40, :40], 20, spacing=(1, 1e-9)).ndim == 2",
        ],
        SETUP,
        megabytes=400,
    )


@linux
def test_tiles_and_tables_shrink_to_fit():
    call = "sp.robust_path_opening(large[:1500], 60, 3, sp.cone((1, 1)), workers=1)"
    assert_true([f"same({call}, expected)"], SETUP + f"    expected = {call}", 40)


@linux
def test_what_cannot_fit_is_refused():
    assert_refused(
        {
            "sp.incomplete_path_opening(large, 3000, 1000)": "max_missing",
            "sp.robust_path_closing(large, 3000, 1000, constrained=True)": "max_gap",
            "sp.path_opening(large, 3900, mode='reflect')": "margin",
            "sp.path_opening(cam, 10**9, mode='wrap', margin=10**8)": "margin",
            "sp.path_opening(large, 9, periodic)": "image",
        },
        SETUP,
        megabytes=100,
    )


def test_an_unforeseen_lack_of_memory_is_explained():
    def opening(image, *_, **__):
        return np.empty(2**60, "u1")

    with pytest.raises(MemoryError, match="EiB.*available.*`image`"):
        sp.rorpo(np.eye(5), 3, opening=opening)


@linux
def test_ctrl_c():
    assert_interrupted(
        [
            "sp.path_opening(large[:1000, :1000], 9000, mode='reflect')",
            "sp.robust_path_opening(cam, 500, 1000)",
            "sp.incomplete_path_opening(cam, 500, 250)",
            "sp.path_opening(large, 3000, spacing=(1, 2), constrained=True)",
        ],
        SETUP,
    )


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize(
    "kind", [{"max_missing": 3}, {"max_missing": 5}, {"max_gap": 6}], ids=str
)
def test_paths_that_are_mostly_gaps(kind, constrained):
    image = (np.random.default_rng(1).random((7, 7)) ** 8 * 9).astype("u1")
    function = (
        sp.robust_path_opening if "max_gap" in kind else sp.incomplete_path_opening
    )
    length = {3: 4, 5: 7}.get(kind.get("max_missing"), 4)
    options = {"constrained": constrained, "mask": random_image((7, 7)) > 40, **kind}
    assert_same(
        function(image, length, **options), literal.opening(image, length, **options)
    )


@pytest.mark.parametrize("shape", [(1, 5, 6), (5, 1, 1, 6), (1, 9), (1, 1)])
@pytest.mark.parametrize(
    "mode", ["inside", "ignore", "reflect", "nearest", "min", "max", "constant"]
)
@pytest.mark.parametrize("constrained", [False, True])
def test_sides_of_1_give_what_all_cones_give(shape, mode, constrained):
    image, cones = random_image(shape, "i1"), sp.cones(len(shape))
    options = {"mode": mode, "cval": -20, "constrained": constrained}
    for function, *counts in [
        (sp.path_opening, 4),
        (sp.path_closing, 2),
        (sp.incomplete_path_opening, 4, 1),
        (sp.robust_path_closing, 3, 1),
    ]:
        assert_same(
            function(image, *counts, **options),
            function(image, *counts, cones, **options),
        )
