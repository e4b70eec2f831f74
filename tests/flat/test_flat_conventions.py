"""The conventions that the reconstruction, residue and size operators all follow."""

import numpy as np
import pytest
from helpers import DTYPES, assert_same, random_image

import skimage_paths as sp


def ring(image, channel_axis=None, **_):
    ndim = np.ndim(image) - (channel_axis is not None)
    return np.indices((3,) * ndim).sum(axis=0) % 2 != ndim % 2


def other(image):
    return np.asarray(image)[::-1]


OPERATORS = {
    "reconstruction": lambda f, **k: sp.reconstruction(np.minimum(f, other(f)), f, **k),
    "leveling": lambda f, **k: sp.leveling(f, other(f), criterion_size=1, **k),
    "median": lambda f, **k: sp.median_set(f, other(f), **k),
    "whole": lambda f, **k: sp.closing_by_reconstruction(f, 1, **k),
    "criteria": lambda f, **k: sp.opening_with_reconstruction_criteria(f, 1, 1, **k),
    "line": lambda f, **k: sp.line_closing(f, 3, **k),
    "rank": lambda f, **k: sp.rank_max_opening(f, ring(f, **k), 2, **k),
    "annular": lambda f, **k: sp.annular_closing(f, ring(f, **k), **k),
    "alternating": lambda f, **k: sp.alternating_sequential_filter(f, 2, **k),
}
each_operator = pytest.mark.parametrize("operator", OPERATORS.values(), ids=OPERATORS)


@each_operator
@pytest.mark.parametrize("dtype", DTYPES)
def test_layout_and_dtype_do_not_matter(operator, dtype):
    image = random_image((9, 10), dtype)
    levels, ranks = np.unique(image, return_inverse=True)
    if dtype != "?":
        expected = levels[operator(ranks.reshape(image.shape))]
    else:
        expected = operator(image.astype("u1")) > 0
    swapped = image.astype(image.dtype.newbyteorder())
    for view in image, np.asfortranarray(image), image.repeat(2, 1)[:, ::2], swapped:
        view.flags.writeable = False
        assert_same(operator(view), expected.astype(view.dtype))


@each_operator
@pytest.mark.parametrize("shape", [(0,), (4, 0), (1,), (1, 1), (6, 1), (2, 1, 2, 2)])
def test_degenerate_shapes(operator, shape):
    image = np.full(shape, 7, np.int16)
    assert_same(operator(image), image)


@each_operator
def test_out_and_channels(operator):
    image = random_image((8, 9, 3))
    expected = np.stack([operator(image[..., c]) for c in range(3)], axis=-1)
    with pytest.warns(UserWarning, match="channel_axis"):
        operator(image)
    assert operator(image, channel_axis=-1, out=image, workers=2) is image
    assert_same(image, expected)


@each_operator
def test_errors_leave_out_untouched(operator):
    image, out = np.ones((4, 5)), np.zeros((4, 5))
    with pytest.raises(ValueError, match="[12] NaN"):
        operator(np.where(np.arange(20).reshape(4, 5) == 3, np.nan, image), out=out)
    with pytest.raises(ValueError, match="`workers`"):
        operator(image, out=out, workers=0)
    with pytest.raises(TypeError, match="`out`"):
        operator(image, out=out.view(np.int64))
    assert not out.any()


F = np.arange(20).reshape(4, 5)
criteria = sp.opening_with_reconstruction_criteria


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sp.reconstruction(F + 1, F), ValueError, "above `mask`.* 20 pixel"),
        (lambda: sp.reconstruction(F - 1, F, "erosion"), ValueError, "below `mask`"),
        (lambda: sp.reconstruction(F, F, "open"), ValueError, "`method`"),
        (lambda: sp.reconstruction(F[1:], F), ValueError, "`seed`.*shape"),
        (lambda: sp.reconstruction(F, F, offset=[3, 0]), ValueError, "`offset`"),
        (lambda: criteria(F, 2, 3), ValueError, "`criterion_size`.*0 to 2"),
        (lambda: criteria(F, 2, 4, order="dilate-open"), ValueError, "0 to 3"),
        (lambda: criteria(F, 2, -1), ValueError, "`criterion_size`"),
        (lambda: criteria(F, 1.5, 1), ValueError, "`size`"),
        (lambda: criteria(F, 1, 1, order="open"), ValueError, "`order`"),
        (lambda: criteria(F, 1, 1, np.zeros((3, 3))), ValueError, "`footprint`.*True"),
        (lambda: criteria(F, 1, 1, [(F * 0, 2)]), ValueError, "`footprint`.*True"),
        (lambda: criteria(F, 1, 1, [1, 1]), ValueError, "`footprint`.*2 dim"),
        (lambda: sp.line_opening(F, 0), ValueError, "`length`"),
        (lambda: sp.line_opening(F, 3, 45.0), TypeError, "`angles`"),
        (lambda: sp.line_opening(F, 3, []), ValueError, "`angles`"),
        (lambda: sp.line_opening(F, 3, [[0, 0]]), ValueError, "`angles`"),
        (lambda: sp.rank_max_opening(F, [[1, 1]], 3), ValueError, "`rank`.*1 to 2"),
        (lambda: sp.tophat(F, "opening"), TypeError, "`operator`"),
        (lambda: sp.tophat(F, np.flip), ValueError, "raised some"),
        (lambda: sp.tophat(F, np.transpose), ValueError, "shape"),
        (lambda: sp.tophat(F, lambda f: f / 2), TypeError, "int64"),
        (lambda: sp.label_by_opening(F, np.copy), ValueError, "binary"),
        (lambda: sp.label_by_opening(F > 3, np.invert), ValueError, "added 4"),
        (lambda: sp.label_by_opening(F > 3, np.copy, 3), ValueError, "`connectivity`"),
        (lambda: sp.median_set(F, F, 1.5), ValueError, "`weight`"),
        (lambda: sp.granulometry(F, []), ValueError, "`sizes`"),
        (lambda: sp.granulometry(F, [0.5]), ValueError, "`sizes`"),
        (lambda: sp.granulometry(F, "12"), TypeError, "`sizes`.*'12'"),
        (lambda: sp.granulometry(F, b"12"), TypeError, "`sizes`.*'12'"),
        (lambda: sp.granulometry(F, 2, "star"), ValueError, "`family`"),
        (lambda: sp.granulometry(F, 2, angles=3), TypeError, "`spacing`.*`angles`"),
        (lambda: sp.granulometry(F, 2, labels=F.T), ValueError, "`labels`.*shape"),
        (lambda: sp.granulometry(F, 2, labels=-F), ValueError, "`labels`"),
        (lambda: sp.granulometry(F, 2, labels=F / 2), TypeError, "`labels`"),
        (lambda: sp.granulometry([1, np.inf], 2), ValueError, "finite"),
        (lambda: sp.granulometry(F, 2).plot(curve="sum"), ValueError, "`curve`"),
        (lambda: sp.alternating_sequential_filter(F, [2, 1]), ValueError, "increasing"),
        (
            lambda: sp.alternating_sequential_filter(F, 1, start=""),
            ValueError,
            "`start`",
        ),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
