"""Sizes under a `spacing`: physical radii and lengths, which may be fractions."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import assert_same, images
from hypothesis import given
from hypothesis import strategies as st
from literal import flat as literal

from skimage_paths import (
    alternating_sequential_filter,
    granulometry,
    path_closing,
    path_opening,
    size_transform,
)

tenths = st.integers(1, 12).map(lambda count: Fraction(count, 10))


def ellipsoid(radius, spacing):
    """Return the pixels within `radius` of the middle one, by exact arithmetic."""
    axes = [range(-(radius // size), radius // size + 1) for size in spacing]
    inside = [
        sum((d * size) ** 2 for d, size in zip(point, spacing, strict=True))
        <= radius**2
        for point in itertools.product(*axes)
    ]
    return np.reshape(inside, [len(axis) for axis in axes])


@given(
    images(max_dims=2, dtypes=["?", "u1", "i2"]),
    st.sampled_from(["f4", "f8"]),
    st.data(),
)
def test_disks_are_physical(image, dtype, draws):
    spacing = [draws.draw(tenths) for _ in image.shape]
    radii = sorted(draws.draw(st.sets(tenths, min_size=1, max_size=3)))
    footprints = [ellipsoid(radius, spacing) for radius in radii]
    opened = [literal.opening(image, footprint) for footprint in footprints]
    sizes, options = np.array(radii, dtype), {"spacing": np.array(spacing, dtype)}

    result = granulometry(image, sizes, **options)
    assert_same(result.sizes.astype(dtype), sizes)
    nested = [np.max(opened[index:], axis=0) for index in range(len(radii))]
    assert result.volumes.tolist() == [int(level.sum()) for level in nested]

    expected = image
    for footprint in footprints:
        expected = literal.dual(literal.opening)(
            literal.opening(expected, footprint), footprint
        )
    assert_same(
        alternating_sequential_filter(image, sizes, "disk", **options), expected
    )


def test_a_ball_in_a_coarse_stack_has_its_physical_radius():
    spacing = [Fraction(3, 2), Fraction(1, 2), Fraction(1, 2)]
    ball = np.pad(ellipsoid(Fraction(7, 2), spacing), 2)
    sizes, options = np.arange(1, 12) / 2, {"spacing": (1.5, 0.5, 0.5)}
    result = granulometry(ball, sizes, **options)
    assert result.sizes[result.spectrum > 0].tolist() == [3.5]
    assert result.spacing == (1.5, 0.5, 0.5)
    assert_same(size_transform(ball, sizes, **options), 3.5 * ball)
    assert_same(size_transform(~ball, -sizes, **options), -3.5 * ball)


def test_paths_are_physical():
    image, options = literal.texture((14, 15)), {"spacing": (0.9, 0.3)}
    opened, closed = (
        path_opening(image, 2.5, **options),
        path_closing(image, 1.5, **options),
    )
    result = granulometry(image, [2.5, -1.5], "path", **options)
    assert result.volumes.tolist() == [closed.sum(), opened.sum()]
    assert_same(
        alternating_sequential_filter(image, [2.5], "path", **options),
        path_closing(opened, 2.5, **options),
    )
    bars = np.array([0, 1, 1, 0, 1, 1, 1, 0])
    lengths = size_transform(bars, [0.1, 0.2, 0.3, 0.4], "path", spacing=0.1)
    assert lengths.tolist() == [0, 0.2, 0.2, 0, 0.3, 0.3, 0.3, 0]


@pytest.mark.parametrize("family", ["disk", "path"])
def test_chunks_give_the_same_curves(family):
    da = pytest.importorskip("dask.array")
    from skimage_paths import dask

    image, sizes = literal.texture((30, 60)), [-0.7, 0, 0.5, 1.3]
    expected = granulometry(image, sizes, family, spacing=(0.6, 0.2))
    lazy = dask.granulometry(
        da.from_array(image, (8, 20)), sizes, family, spacing=(0.6, 0.2)
    )
    result = lazy.compute(scheduler="synchronous")
    assert_same(result.sizes, expected.sizes)
    assert_same(result.volumes, expected.volumes)
    assert result.spacing == (0.6, 0.2)


def test_the_plot_and_pickles_follow():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    result = pickle.loads(
        pickle.dumps(granulometry(np.eye(9), [0.5, 1.5], spacing=0.5))
    )
    axes = result.plot(figure.add_subplot())
    assert axes.lines[0].get_xdata().tolist() == [0.5, 1.5]
    assert axes.get_xlabel() == "size (units of spacing)"
    older = granulometry(np.eye(9), 2)
    del vars(older)["spacing"]
    axes = pickle.loads(pickle.dumps(older)).plot(figure.add_subplot())
    assert axes.get_xlabel() == "size (pixels)"


@pytest.mark.parametrize(
    ("sizes", "options", "message"),
    [
        ([1.5], {}, "`sizes`.*`spacing`"),
        ([np.nan], {"spacing": 1}, "`sizes`"),
        ([1, np.inf], {"spacing": 1}, "`sizes`"),
        ([1.5], {"spacing": (1, 2, 3)}, "`spacing`"),
        ([1.5], {"spacing": 0}, "`spacing`"),
    ],
)
def test_bad_physical_sizes(sizes, options, message):
    with pytest.raises(ValueError, match=message):
        granulometry(np.eye(5), sizes, **options)
