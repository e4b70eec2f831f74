import numpy as np
import pytest
from helpers import assert_same
from ridge_scenes import photograph, stroke

import skimage_paths as sp

da = pytest.importorskip("dask.array")
spd = pytest.importorskip("skimage_paths.dask")


@pytest.mark.parametrize(
    ("shape", "chunks", "options"),
    [
        ((640, 700), (311, 333), {}),
        ((50, 2300), (50, 761), {"width": [3, 70]}),
        ((1, 40, 950), (1, 40, 301), {"spacing": (9, 1, 0.5)}),
        ((2, 900, 41), (1, 299, 41), {"channel_axis": 0}),
        ((1300, 14, 16), (431, 14, 16), {}),
        ((6, 20, 700), (6, 20, 201), {"spacing": (3, 1, 1), "width": 4}),
    ],
)
@pytest.mark.parametrize("name", ["ridge_probability", "segment_ridges"])
@pytest.mark.parametrize("masked", [False, True])
def test_chunks_equal_the_whole(shape, chunks, options, name, masked):
    image = photograph(
        stroke(shape, [np.zeros(len(shape)), np.subtract(shape, 1)], 5), 9
    )
    if masked:
        image.flat[: image.size // 2 : 97] = np.nan
        options = options | {"mask": ~np.isnan(image)}
    expected = getattr(sp, name)(image, **options)
    assert expected.max() > 0.9
    lazy = getattr(spd, name)(da.from_array(image, chunks), **options)
    assert lazy.dtype == expected.dtype
    assert_same(lazy.compute(), expected)


def test_arguments_are_checked_at_once_and_values_by_chunk():
    image = da.full((20, 20), np.inf, chunks=10)
    with pytest.raises(ValueError, match="`sensitivity`"):
        spd.segment_ridges(image, sensitivity=0)
    with pytest.raises(ValueError, match="`image` must be finite"):
        spd.ridge_probability(image).compute()
