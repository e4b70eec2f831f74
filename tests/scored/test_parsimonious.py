from fractions import Fraction

import numpy as np
import pytest
from helpers import assert_same, images, negate, picture
from hypothesis import given
from hypothesis import strategies as st
from literal.scores import rank

from skimage_paths import (
    cone,
    generalized_path_opening,
    parsimonious_path_closing,
    parsimonious_path_opening,
)


def selected_stretches(image, mask):
    """Yield every stretch of every path that follows the brightest successor."""
    usable = {pixel for pixel in np.ndindex(image.shape) if mask[pixel]}
    for down, right in {(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)} - {(0, 0)}:
        steps = [(down, right), *cone((down, right)).offsets]
        for row, column in usable:
            if (row - down, column - right) in usable:
                continue
            path, ends = [], [(row, column)]
            while ends := [end for end in ends if end in usable]:
                path.append(max(ends, key=image.__getitem__))
                yield from (tuple(path[start:]) for start in range(len(path)))
                ends = [(path[-1][0] + i, path[-1][1] + j) for i, j in steps]


@pytest.mark.parametrize("fraction", [1, Fraction(2, 3)])
@given(images(2, 2, 7), st.integers(0, 6), st.integers(0, 2**16))
def test_the_result_is_the_line_operator_on_selected_paths(
    fraction, image, length, seed
):
    mask = np.random.default_rng(seed).random(image.shape) < (0.9 if seed % 2 else 1)
    how = {"fill_fraction": fraction, "mask": mask, "workers": seed % 3 + 1}
    result = parsimonious_path_opening(image, length, **how)
    stretches = set(selected_stretches(image, mask))  # paths merge, so many repeat
    expected = rank(image, fraction, length, stretches, mask=mask)
    assert_same(result, np.minimum(image, expected))
    assert (
        result <= generalized_path_opening(image, length, fraction, mask=mask)
    ).all()
    assert_same(parsimonious_path_closing(negate(image), length, **how), negate(result))


def test_a_gap_needs_a_fill_fraction():
    image = picture("""
        ...........
        .###..####.
        .....#.....
        #..........
    """)
    assert not parsimonious_path_opening(image, 6).any()
    result = parsimonious_path_opening(image, 6, fill_fraction=2 / 3)
    assert_same(result[:3], image[:3])
    assert not result[3].any()


def test_only_planes_are_accepted():
    with pytest.raises(ValueError, match=r"2 dimensions.*\(5,\)"):
        parsimonious_path_opening(np.zeros(5), 3)
