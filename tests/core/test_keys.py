"""Keys keep the order of the values, however they are narrowed."""

import numpy as np
import pytest
from helpers import assert_same

from skimage_paths._core.keys import encode, sort_order

SIZE = 70_000  # more values than 16-bit keys hold


def wide_keys(close):
    """64-bit keys, in runs of `close` that differ only in their lowest bits."""
    rng = np.random.default_rng(0)
    high = rng.integers(0, 2**64, SIZE // close, np.uint64) >> np.uint64(17)
    low = rng.integers(0, 2**17, SIZE, np.uint64)
    return rng.permutation(np.repeat(high << np.uint64(17), close) | low)


@pytest.mark.parametrize("close", [1, 4, 7000])
@pytest.mark.parametrize("dtype", ["u1", "u4", "u8"])
def test_sort_order_is_the_stable_one(close, dtype):
    keys = np.tile(wide_keys(close).astype(dtype), 2)
    assert_same(sort_order(keys), np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("close", [1, 4, 7000])
@pytest.mark.parametrize("reverse", [False, True])
def test_ranks_decode_in_order(close, reverse):
    values = wide_keys(close).view(np.int64)
    ranks, decode = encode(values, reverse, "ranked")
    assert ranks.dtype == np.uint32
    assert_same(decode(ranks), values)
    assert_same(decode(np.sort(ranks)), np.sort(values)[:: -1 if reverse else 1])
