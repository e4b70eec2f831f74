"""Granulometries, the size transform and alternating sequential filters."""

import sys

import numpy as np
import pytest
from helpers import DTYPES, assert_same, images, negate, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import flat as literal
from scipy import ndimage
from skimage import morphology

from skimage_paths import (
    alternating_sequential_filter,
    granulometry,
    line_opening,
    path_opening,
    size_transform,
    span_opening,
)
from skimage_paths._flat import tiles
from skimage_paths._sizes import region_sums
from skimage_paths._sizes.families import FAMILIES, check_family


def ball(image, radius, power):
    grid = np.abs(np.indices((2 * radius + 1,) * image.ndim) - radius)
    return (grid**power).sum(axis=0) <= radius**power


def area_opening(image, area):
    result = np.full_like(image, literal.floor(image))
    for level in np.unique(image):
        labels, _ = ndimage.label(image >= level)
        large = (labels > 0) & (np.bincount(labels.ravel())[labels] >= area)
        result[large] = level
    return result


def by_growth(criterion):
    def opening(image, size):
        unit = literal.unit_box(image)
        return literal.grow(literal.opening(image, unit, size), image, unit, criterion)

    return opening


OPENINGS = {
    "square": lambda f, n: literal.opening(f, literal.unit_box(f), n),
    "diamond": lambda f, n: literal.opening(f, ball(f, n, 1)),
    "disk": lambda f, n: literal.opening(f, ball(f, n, 2)),
    "line": line_opening,
    "path": path_opening,
    "span": span_opening,
    "area": area_opening,
    "reconstruction": by_growth(0),
    "criteria": by_growth(1),
}


def pyramid(image, sizes, family):
    """Return the filtered image at each size, joined with those of larger sizes."""

    def nested(f, size, side):
        return np.max([OPENINGS[family](f, n) for n in side if n >= size], axis=0)

    return [
        literal.dual(nested)(image, -size, [-n for n in sizes])
        if size < 0
        else nested(image, size, sizes)
        if size
        else image
        for size in sizes
    ]


def finite(image):
    return image.clip(-300, 300).round() if image.dtype.kind == "f" else image


def exact_sum(values):
    return sum(values.ravel().tolist())


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("shape", "dtype"),
    [
        ((30,), "i8"),
        ((13, 14), "f4"),
        ((12, 9), "?"),
        ((1, 8), "u8"),
        ((5, 6, 7), "i1"),
    ],
)
def test_volumes_and_monotone_curves(family, shape, dtype):
    image, sizes = finite(literal.texture(shape, dtype)), [-3, -1, 0, 1, 2, 4]
    expected = [exact_sum(level) for level in pyramid(image, sizes, family)]
    result = granulometry(image, sizes, family)
    assert result.volumes.tolist() == expected
    assert result.removed.tolist() == [abs(exact_sum(image) - v) for v in expected]
    assert (np.diff(result.distribution) >= 0).all() and result.distribution[-1] <= 1
    assert result.spectrum.sum() == pytest.approx(np.ptp(result.distribution))


@pytest.mark.parametrize(
    ("family", "options"),
    [(family, {}) for family in FAMILIES]
    + [
        ("line", {"angles": 5, "mode": "ignore"}),
        ("path", {"constrained": True, "mode": "ignore"}),
        ("criteria", {"criterion_size": 3}),
        ("criteria", {"criterion_size": 3, "order": "dilate-open"}),
        ("reconstruction", {"footprint": [[1, 0, 1], [0, 0, 1]]}),
    ],
)
def test_the_semigroup_law(family, options):
    image, sizes = literal.texture((24, 25)), [1, 2, 3, 5]
    filters = check_family(family, image.shape, image.dtype, 1, options)

    def sieve(f):
        return {
            n: decode(k).copy() for n, (k, decode) in filters.sieve(f, sizes, False)
        }

    once = sieve(image)
    assert (once[5] != once[1]).any()
    for first in sizes:
        for second, twice in sieve(once[first]).items():
            assert_same(twice, once[max(first, second)])


@pytest.mark.parametrize("family", ["square", "diamond", "disk", "line", "path"])
def test_reach_is_enough_for_a_block(family):
    image = literal.texture((40, 40))
    filters = check_family(family, image.shape, image.dtype, 1, {})
    reach = filters.reach(4)[0]
    block = image[15 - reach : 25 + reach]
    local = check_family(family, block.shape, block.dtype, 1, {}).apply(block, 4, False)
    assert_same(local[reach:-reach], filters.apply(image, 4, False)[15:25])


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("disk", morphology.disk),
        ("diamond", morphology.diamond),
        ("square", lambda n: np.ones((2 * n + 1,) * 2)),
        ("line", np.eye),
        ("path", lambda n: np.ones((1, n))),
        ("area", lambda n: np.ones((n, 1))),
    ],
)
def test_shapes_of_known_size_give_peaks_at_those_sizes(family, shape):
    image, expected = np.zeros((30, 90), bool), np.zeros((30, 90), np.int64)
    for left, size in (3, 3), (20, 7), (50, 10):
        part = shape(size) > 0
        window = np.s_[3 : 3 + part.shape[0], left : left + part.shape[1]]
        image[window], expected[window] = part, part * size
    result = granulometry(image, 12, family)
    assert result.sizes[result.spectrum > 0].tolist() == [3, 7, 10]
    assert result.spectrum[6] == pytest.approx((expected == 7).sum() / image.sum())
    holes = granulometry(~image, range(-12, 1), family)
    assert holes.sizes[holes.spectrum > 0].tolist() == [-10, -7, -3]
    assert_same(size_transform(image, 12, family), expected)
    assert_same(size_transform(image, 10, family), expected)
    assert_same(size_transform(~image, range(-12, 0), family), -expected)


@pytest.mark.parametrize("lowest", [0, -0.0, -1])
def test_many_float_values(lowest):
    image = np.random.default_rng(0).random((40, 30)).astype(np.float16)
    image[3, 4] = lowest
    expected = [exact_sum(level) for level in pyramid(image, [-2, 1], "square")]
    assert granulometry(image, [-2, 1], "square").volumes.tolist() == expected


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i2"])
@pytest.mark.parametrize("shape", [(9000,), (70, 1100), (3, 1, 700), (30, 31, 9)])
def test_squares_summed_tile_by_tile(shape, dtype, monkeypatch, cpu_target):
    monkeypatch.setattr(tiles, "TILE", 16384)
    monkeypatch.setattr(tiles, "THREAD", 1)
    image, sizes = literal.texture(shape, dtype), [-2, 1, 3]
    expected = [exact_sum(level) for level in pyramid(image, sizes, "square")]
    assert granulometry(image, sizes, "square", workers=3).volumes.tolist() == expected


def test_the_distribution_is_serras():
    image = literal.texture((20, 20))
    result = granulometry(image, range(-2, 4), "square")
    np.testing.assert_allclose(result.distribution, 1 - result.volumes / image.sum())
    assert result.total == image.sum() and result.volumes.dtype == np.int64


def test_negative_values_are_measured_from_the_minimum():
    result = granulometry([-5, -1, -5, 3, 3, 3, 0, -5], [1, 2, 4, 5], "line")
    assert result.distribution.tolist() == [0, 4 / 33, 13 / 33, 1]


@pytest.mark.parametrize("image", [np.zeros((5, 6)), np.full(4, -3), np.empty((0, 5))])
def test_flat_and_empty_images(image):
    result = granulometry(image, [-1, 1, 2])
    assert result.volumes.tolist() == [image.sum()] * 3
    assert not (result.distribution.any() or result.spectrum.any())


def test_sizes_are_sorted_and_reported():
    image = literal.texture((12, 12))
    result = granulometry(image, [3, 1.0, 3, -2], "square")
    assert result.sizes.tolist() == [-2, 1, 3]
    assert_same(result.volumes, granulometry(image, [-2, 1, 3], "square").volumes)


@pytest.mark.parametrize("dtype", DTYPES)
def test_labels_and_mask(dtype, monkeypatch):
    monkeypatch.setattr(region_sums, "CHUNK", 37)
    image = finite(literal.texture((15, 16), dtype))
    labels = np.random.default_rng(0).choice([0, 2, 3, 70], image.shape)
    mask = labels != 3
    mask[:, 5] = False
    levels = pyramid(image, [-1, 1, 2], "square")
    result = granulometry(image, [-1, 1, 2], "square", labels=labels)
    assert result.labels.tolist() == [2, 3, 70]
    for row, label in zip(result.volumes, result.labels, strict=True):
        assert row.tolist() == [exact_sum(f[labels == label]) for f in levels]

    if image.dtype.kind == "f":
        image[~mask] = np.nan
    opened = path_opening(image, 4, mask=mask)
    result = granulometry(image, [4], "path", mask=mask)
    assert result.volumes.tolist() == [exact_sum(opened[mask])]
    result = granulometry(image, [4], "path", mask=mask, labels=labels)
    expected = [exact_sum(opened[mask & (labels == n)]) for n in (2, 3, 70)]
    assert result.volumes[:, 0].tolist() == expected


def test_sums_do_not_overflow():
    for dtype in "u1", "i1", "u2", "u4", "i8", "u8", "f2":
        top = (np.finfo if dtype == "f2" else np.iinfo)(dtype).max
        result = granulometry(np.full((300, 300), top, dtype), [1], "square")
        assert result.volumes.tolist() == [int(top) * 300**2]
    with pytest.raises(OverflowError, match="float64"):
        granulometry(np.full(9, 1e308), [1])


def test_a_function_is_called_once_for_each_size():
    image, calls = literal.texture((12, 13), "i2"), []

    def family(f, size, scale):
        calls.append(size)
        return OPENINGS["square"](f, size * scale)

    labels = np.arange(image.size).reshape(image.shape) % 5
    result = granulometry(image, [-1, 1, 2], family, labels=labels, scale=2)
    expected = granulometry(image, [-2, 2, 4], "square", labels=labels)
    assert_same(result.volumes, expected.volumes)
    assert sorted(calls) == [1, 1, 2]


def test_channels_are_measured_apart():
    image, labels = random_image((9, 8, 3), "i2"), random_image((9, 8)) % 3
    result = granulometry(image, 3, labels=labels, channel_axis=-1)
    for channel in range(3):
        alone = granulometry(image[..., channel], 3, labels=labels)
        assert_same(result.spectrum[channel], alone.spectrum)


def test_progress(capsys, monkeypatch):
    pytest.importorskip("tqdm")
    granulometry(np.eye(5), range(-1, 3), progress=True)
    assert "3/3" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm", None)
    with pytest.raises(ImportError, match=r"skimage_paths\[progress\]"):
        granulometry(np.eye(5), 2, progress=True)


def test_plot():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    image = literal.texture((9, 9))
    result = granulometry(image, 3, labels=np.tri(9, dtype=int) + 4)
    assert result.plot(axes, curve="removed") is axes
    assert [line.get_label() for line in axes.lines] == ["label 4", "label 5"]
    assert axes.lines[1].get_ydata().tolist() == result.removed[1].tolist()


@given(images(max_side=8), st.sampled_from(["square", "disk", "area"]))
def test_size_transform_finds_the_largest_loss(image, family):
    image, sizes = finite(image), [0, 1, 2, 4]
    levels = np.array(pyramid(image, sizes, family)).astype(object)
    losses = levels[:-1] - levels[1:]
    expected = np.array(sizes)[2 - np.argmax(losses[::-1], axis=0)]
    untouched = losses.max(axis=0) == 0
    expected[untouched] = 4 * (image > literal.floor(image))[untouched]
    assert_same(size_transform(image, [4, 1, 2], family), expected.astype(np.int64))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_mask_in_a_size_map_is_background_to_both_signs(family):
    image, mask = finite(literal.texture((12, 13), "f4")), np.tri(12, 13, 5, bool)
    for sizes, fill in ([1, 2, 4], image[mask].min()), ([-3, -1], image[mask].max()):
        expected = size_transform(np.where(mask, image, fill), sizes, family) * mask
        holed = np.where(mask, image, np.nan)
        assert_same(size_transform(holed, sizes, family, mask=mask), expected)
        carried = size_transform(np.ma.masked_invalid(holed), sizes, family)
        assert_same(carried.data, expected)
        assert_same(carried.mask, ~mask)
    assert not size_transform(image, 2, family, mask=np.zeros_like(mask)).any()


@pytest.mark.parametrize(
    ("dtype", "held", "not_held"),
    [
        ("u1", 255, 256),
        ("u1", [0, 2], [-1, 2]),
        (">i2", [-3, 2], [2, 2**15]),
        ("i1", range(-128, 128), range(-129, 0)),
        ("?", 1, 2),
        ("f2", 2048, range(1, 2051)),
        ("f4", [2, 2**30], [2**24 + 1]),
    ],
)
def test_a_size_map_fits_any_out_that_holds_the_sizes(dtype, held, not_held):
    image, out = literal.texture((9, 10)), np.zeros((9, 10), dtype)
    with pytest.raises(TypeError, match="`out`.*`sizes`"):
        size_transform(image, not_held, out=out)
    assert not out.any()
    assert size_transform(image, held, out=out) is out
    assert out.tolist() == size_transform(image, held).tolist()


@pytest.mark.parametrize("family", FAMILIES)
def test_alternating_sequential_filter(family):
    image = expected = random_image((14, 15), "i2")
    for size in 1, 2, 3:
        expected = literal.dual(OPENINGS[family])(
            OPENINGS[family](expected, size), size
        )
    for named in family, OPENINGS[family]:
        assert_same(alternating_sequential_filter(image, 3, named), expected)
        black = alternating_sequential_filter(~image, [1, 2, 3], named, start="closing")
        assert_same(black, negate(expected))
