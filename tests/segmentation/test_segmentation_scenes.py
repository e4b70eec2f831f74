"""Scenes that defeat a threshold taken from the whole image, at several sizes."""

import numpy as np
import pytest
from ridge_scenes import at_angle, count_parts, dice, photograph, stroke
from scipy import ndimage
from skimage import data

import skimage_paths as sp


@pytest.mark.parametrize(
    ("width", "pitch", "angle"), [(2, 9, 10), (3, 12, 0), (4, 11, 40), (6, 25, 65)]
)
def test_a_dense_mesh(width, pitch, angle):
    mesh = np.any([at_angle(angle + a) % pitch < width for a in (0, 90)], axis=0)
    assert dice(sp.segment_ridges(photograph(mesh, 2)), mesh) > 0.85


@pytest.mark.parametrize(
    ("ratio", "distance", "angle"), [(10, 40, 0), (6, 25, 30), (20, 60, 70)]
)
def test_a_faint_line_beside_a_strong_one(ratio, distance, angle):
    offset = at_angle(angle, 260)
    faint, strong = abs(offset) <= 1.5, abs(offset - distance) <= 2.5
    assert sp.segment_ridges(photograph(faint + ratio * strong))[faint].mean() > 0.8


@pytest.mark.parametrize("angle", [2, 12, 35])
@pytest.mark.parametrize("black", [True, False])
def test_corners_that_a_rotation_filled(angle, black):
    fibre = stroke((240, 260), [(40, 60), (130, 120), (190, 210)], 5)
    image = photograph(fibre) if black else 200 - photograph(fibre)
    image, fibre = (ndimage.rotate(1.0 * x, angle, order=1) for x in (image, fibre))
    assert dice(sp.segment_ridges(image, black_ridges=black), fibre > 0.5) > 0.85


@pytest.mark.parametrize("sigma", [5, 11, 20, 35])
def test_a_smooth_blob_is_no_ridge(sigma):
    blob = np.exp(-(at_angle(0, 240) ** 2 + at_angle(90, 240) ** 2) / (2 * sigma**2))
    assert sp.segment_ridges(photograph(blob, 0.5)).mean() < 0.002


@pytest.mark.parametrize(("width", "angle"), [(10, 15), (16, 50), (24, 80)])
def test_a_vessel_with_a_central_reflex_is_one_vessel(width, angle):
    offset = at_angle(angle, 240)
    vessel = abs(offset) <= width / 2
    reflex = 0.7 * np.exp(-((6 * offset / width) ** 2))
    found = sp.segment_ridges(photograph(vessel * (1 - reflex), 4))
    assert dice(found, vessel) > 0.9
    assert len(sp.measure_ridges(found).paths) == 1


@pytest.mark.parametrize(("trunk", "twig", "share"), [(10, 3, 0.5), (18, 4, 0.35)])
def test_dim_twigs_stay_on_their_trunk(trunk, twig, share):
    shape = (56, 90, 80)
    thick = stroke(shape, [(26, 44, -9), (30, 48, 90)], trunk)
    thin = stroke(shape, [(27, 45, 20), (8, 84, 30)], twig)
    thin |= stroke(shape, [(29, 47, 55), (46, 6, 66)], twig)
    found = sp.segment_ridges(photograph(np.maximum(thick, share * thin), 1.5))
    assert count_parts(found) == 1
    assert found[thin & ~thick].mean() > 0.7


@pytest.fixture(scope="module")
def vessels():
    image = data.retina()[300:1100:2, 300:1100:2, 1]
    return image, sp.segment_ridges(image)


@pytest.mark.parametrize(("width", "value"), [(3, 0), (90, 255), (200, 90)])
def test_borders_and_padding(vessels, width, value):
    image, mask = vessels
    padded = sp.segment_ridges(np.pad(image, width, constant_values=value))
    assert dice(padded[width:-width, width:-width], mask) > 0.9
    assert padded.sum() < 1.1 * mask.sum()


def test_dead_pixels(vessels):
    image, mask = vessels
    image = image.astype("i4")
    image[100, 200:202], image[300, 50] = -1, 65535
    assert dice(sp.segment_ridges(image), mask) > 0.98


def test_a_scale_bar_changes_nothing_far_away(vessels):
    image, mask = vessels
    image = image.astype("u2")
    image[-20:-14, -40:-4] = 65535
    assert dice(sp.segment_ridges(image)[:, :160], mask[:, :160]) > 0.999


@pytest.mark.parametrize("zoom", [1.5, 2])
def test_more_pixels_hold_the_same_length(vessels, zoom):
    image, mask = vessels
    large = sp.segment_ridges(ndimage.zoom(image, zoom, order=1), spacing=1 / zoom)
    length = sp.measure_ridges(large, spacing=1 / zoom).total_length
    assert length == pytest.approx(sp.measure_ridges(mask).total_length, rel=0.15)
