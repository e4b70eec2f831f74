"""Floors for the scores on labelled images that were not trained on."""

import os

import numpy as np
import pytest
import ridge_data
from ridge_scenes import count_parts, dice

import skimage_paths as sp

pytestmark = pytest.mark.skipif(
    "SKIMAGE_PATHS_DATA" not in os.environ, reason="needs the labelled images"
)

FLOORS = {
    "aigle": 0.64,
    "crack500": 0.39,
    "coronary": 0.69,
    "isbi": 0.67,
    "brain": 0.68,
    "hrf": 0.78,
    "chase": 0.75,
    "rossa": 0.85,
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
