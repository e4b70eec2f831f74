import numpy as np
import pytest
from helpers import assert_same
from scipy import ndimage

import skimage_paths as sp

da = pytest.importorskip("dask.array")
spd = pytest.importorskip("skimage_paths.dask")


@pytest.mark.parametrize(
    ("shape", "chunks", "length", "width", "options"),
    [
        ((301, 333), (97, 111), 9, 5, {}),
        ((60, 701), (60, 233), 12, [2, 11], {"relative": True}),
        ((1, 200, 150), (1, 67, 51), 3.5, 2, {"spacing": (9, 0.5, 1)}),
        ((2, 190, 41), (1, 63, 41), 4, 3, {"channel_axis": 0, "black_ridges": False}),
        ((151, 20, 22), (51, 20, 22), 6, 4, {}),
        ((18, 20, 151), (18, 20, 51), 6, 4, {"sheets": True}),
    ],
)
@pytest.mark.parametrize("masked", [False, True])
def test_chunks_equal_the_whole(shape, chunks, length, width, options, masked):
    rng = np.random.default_rng(0)
    image = ndimage.gaussian_filter(rng.random(shape, "f4"), 1.5)
    if masked:
        image.flat[: image.size // 9 : 7] = np.nan
        options = options | {"mask": ~np.isnan(image)}
    expected = sp.path_ridges(image, length, width, **options)
    assert expected.any()
    lazy = spd.path_ridges(da.from_array(image, chunks), length, width, **options)
    assert lazy.dtype == expected.dtype
    assert_same(lazy.compute(), expected)


def test_arguments_are_checked_at_once_and_values_by_chunk():
    image = da.full((20, 20), np.inf, chunks=10)
    with pytest.raises(ValueError, match="`width`"):
        spd.path_ridges(image, width=0)
    with pytest.raises(ValueError, match="`image` must be finite"):
        spd.path_ridges(image).compute()
