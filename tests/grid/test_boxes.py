"""Tiles cover a box once, and give each worker one."""

import numpy as np
import pytest

from skimage_paths._grid.boxes import Box


@pytest.mark.parametrize("workers", [1, 2, 3, 64])
@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 99, 101), (1, 300, 500), (9, 40, 31)])
def test_tiles_cover_a_box_once(shape, workers):
    box, covered = Box.of(shape, (0, -3, 7)), np.zeros(shape, int)
    for tile in box.tiles(12_000, (1, 4, 4), workers):
        assert 0 < tile.size <= 12_000
        covered[tile.within(box)] += 1
    assert (covered == 1).all()


def test_a_small_box_is_shared_among_the_workers_but_not_cut_to_crumbs():
    box = Box.of((1, 99, 101))
    counts = [len(list(box.tiles(12_000, (0, 4, 4), n))) for n in (1, 2, 4, 256)]
    assert counts[:3] == [1, 2, 4] and counts[3] <= 16
