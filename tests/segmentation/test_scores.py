"""Floors for the scores on labelled images that were not trained on."""

import os

import numpy as np
import pytest
import ridge_data
from ridge_scenes import count_parts, dice
from scipy import ndimage
from skimage import morphology

import skimage_paths as sp

pytestmark = pytest.mark.skipif(
    "SKIMAGE_PATHS_DATA" not in os.environ, reason="needs the labelled images"
)

FLOORS = {
    "aigle": 0.66,
    "crack500": 0.44,
    "coronary": 0.69,
    "isbi": 0.69,
    "brain": 0.71,
    "hrf": 0.78,
    "chase": 0.78,
    "rossa": 0.85,
    "fives": 0.77,
    "mortar": 0.76,
    "myelin": 0.64,
}


def segment(case):
    return sp.segment_ridges(
        case.image, black_ridges=case.black_ridges, spacing=case.spacing
    )


@pytest.mark.parametrize("name", FLOORS)
def test_the_correlation_with_the_labels(name):
    cases = ridge_data.untrained_cases(name)
    assert (
        np.mean([ridge_data.correlation(segment(c), c) for c in cases]) > FLOORS[name]
    )


def test_retinas_have_the_topology_of_their_labels():
    def count(mask):
        network = sp.measure_ridges(mask)
        return count_parts(mask), len(network.endpoints), len(network.junctions)

    cases = ridge_data.untrained_cases("chase")
    ours = np.sum([count(segment(case) & case.field) for case in cases], axis=0)
    parts, *nodes = ours / np.sum([count(c.truth & c.field) for c in cases], axis=0)
    assert parts <= 3
    assert nodes == pytest.approx([1, 1], abs=0.25)


def test_masks_of_rough_roads_are_stable():
    overlaps = []
    for case in ridge_data.untrained_cases("aigle")[1::2]:
        image, mask = case.image, segment(case)
        if mask.any():
            shifted = sp.segment_ridges(np.pad(image, [(3, 0), (2, 0)], "edge"))[3:, 2:]
            flipped = sp.segment_ridges(image[::-1])[::-1]
            padded = sp.segment_ridges(np.pad(image, 70, constant_values=255))
            overlaps.append(
                [dice(m, mask) for m in (shifted, flipped, padded[70:-70, 70:-70])]
            )
    assert (np.mean(overlaps, axis=0) > [0.9, 0.9, 0.85]).all()


def test_the_dna_is_one_strand():
    assert count_parts(sp.segment_ridges(sp.data.dna())) == 1


def test_the_cracks_in_concrete():
    cracks = sp.segment_ridges(sp.data.concrete()[..., 1], length=100)
    assert sp.measure_ridges(cracks).total_length == pytest.approx(940, rel=0.07)


def test_the_cracks_in_concrete_with_four_times_the_pixels():
    green = sp.data.concrete()[..., 1]
    cracks = sp.segment_ridges(green, length=100)
    large = sp.segment_ridges(ndimage.zoom(1.0 * green, 4), length=400)
    near = ndimage.binary_dilation(large.reshape(512, 4, 512, 4).any(axis=(1, 3)))
    assert near[morphology.skeletonize(cracks)].mean() > 0.8


@pytest.mark.parametrize("zoom", [2, 4])
def test_more_pixels_lose_little_of_the_correlation(zoom):
    losses = []
    for name in "aigle", "coronary":
        for case in ridge_data.untrained_cases(name)[3::8]:
            large = ridge_data.enlarged(case, zoom)
            before, after = (
                ridge_data.correlation(segment(c), c) for c in (case, large)
            )
            losses.append(before - after)
    assert np.mean(losses) < 0.06
