"""`fit_ridges` checks its arguments before it needs PyTorch."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_ridge_model import saved

import skimage_paths as sp
from skimage_paths._teaching.examples import check_examples

IMAGE = np.random.default_rng(0).random((40, 50))
COLOUR = np.dstack([IMAGE] * 3)
TRUTH = np.eye(40, 50, dtype=bool)
STROKES = np.uint8(2 * TRUTH + TRUTH[::-1] * ~TRUTH)


@pytest.mark.parametrize(
    ("images", "labels", "options", "message"),
    [
        (IMAGE, TRUTH.T, {}, "`labels` must have the shape of `images`"),
        ([IMAGE, IMAGE.T], [TRUTH, TRUTH], {}, r"`labels\[1\]` must have the shape"),
        ([IMAGE] * 2, [TRUTH], {}, "`labels` must be a list .* each of the 2"),
        ([IMAGE], [TRUTH], {"mask": TRUTH}, "`mask` must be a list"),
        ([], [], {}, "at least one image"),
        (IMAGE[0], TRUTH[0], {}, "must be 2-D or 3-D"),
        (IMAGE[:0], TRUTH[:0], {}, "is empty"),
        (IMAGE, 1 * TRUTH, {}, r"no ridge \(2\).*`labels > 0`"),
        (IMAGE, 2 * TRUTH, {}, r"no background \(1\).*`labels > 0`"),
        (IMAGE, 255 * TRUTH, {}, "0 to 255.*`labels > 0`"),
        (IMAGE, STROKES.astype(int) - 1, {}, "-1 to 1.*`labels > 0`"),
        (IMAGE, 1.0 * STROKES, {}, "float64.*`labels > 0`"),
        ([IMAGE] * 2, [TRUTH, 1 * TRUTH], {}, "`labels > 0`"),
        (IMAGE, 0 * STROKES, {}, "got no labels"),
        (IMAGE, TRUTH & False, {}, "one class only, and no ridge"),
        (IMAGE, TRUTH | True, {}, "one class only, and no background"),
        (IMAGE, STROKES, {"mask": STROKES == 0}, "no labels inside `mask`"),
        (IMAGE, STROKES, {"mask": ~TRUTH}, "one class only inside `mask`"),
        (np.where(TRUTH, np.nan, 0), TRUTH, {}, "`images` has 40 NaN"),
        ([np.where(TRUTH, np.inf, 0)], [TRUTH], {}, r"`images\[0\]` must be finite"),
        ([COLOUR, COLOUR[..., :2]], [TRUTH] * 2, {"channel_axis": 2}, "of channels"),
        ([IMAGE, [IMAGE] * 5], [TRUTH, [TRUTH] * 5], {}, "same number of axes"),
        (COLOUR, TRUTH, {"channel_axis": (0, 1)}, "`channel_axis`"),
        (IMAGE, TRUTH, {"steps": 0}, "`steps`"),
        (IMAGE, TRUTH, {"width": -1}, "`width`"),
        (IMAGE, TRUTH, {"spacing": (1, 2, 3)}, "`spacing`"),
        (IMAGE, TRUTH, {"black_ridges": "yes"}, "`black_ridges`"),
        (IMAGE, TRUTH, {"model": "colour"}, "with 3 channel"),
        (COLOUR[..., :2], TRUTH, {"model": "colour"}, "with 3 channel"),
        (COLOUR, TRUTH, {"model": "wide", "channel_axis": -1}, "grey images"),
        (IMAGE, TRUTH, {"model": "wide", "black_ridges": True}, "contradicts"),
        (IMAGE, TRUTH, {"model": "volume"}, "is for .* 3-D"),
    ],
)
def test_errors_name_their_cause(images, labels, options, message):
    if "model" in options:
        options = options | {"model": saved(options["model"])[0]}
    with pytest.raises((TypeError, ValueError), match=message):
        sp.fit_ridges(images, labels, **options)


@given(st.integers(0, 999), st.sampled_from([(1500, 1700), (70, 150, 130)]))
def test_the_regions_hold_each_label_and_little_else(seed, shape):
    rng, labels = np.random.default_rng(seed), np.zeros(shape, np.uint8)
    places = rng.choice(labels.size, rng.integers(2, 9), replace=False)
    labels.flat[places] = 1 + np.arange(len(places)) % 2
    numbers = np.arange(labels.size, dtype="i4").reshape(shape)
    regions = check_examples(numbers, labels, None, None, None, None).regions
    held = np.concatenate([r.channels[0][r.labels > 0] for r in regions])
    assert set(held) == set(places)
    most = 160**2 if len(shape) == 2 else 60**3
    assert sum(region.labels.size for region in regions) <= most * len(places)
