"""The columns from the grey profile, on cracks and tubes whose width is known."""

import numpy as np
import pytest
from ridge_scenes import at_angle, from_axis
from scipy import special

from skimage_paths import measure_ridges


def blurred(offsets, width, sigma=0.9):
    """Return the exact profile of a band of height 1 under a Gaussian blur."""
    return special.ndtr((offsets + width / 2) / sigma) - special.ndtr(
        (offsets - width / 2) / sigma
    )


def noisy(image, noise=2):
    return image + np.random.default_rng(0).normal(0, noise, image.shape)


@pytest.mark.parametrize("sigma", [0.6, 1, 1.6])
@pytest.mark.parametrize("angle", [0, 7, 30, 45, 80])
@pytest.mark.parametrize("width", [0.5, 1, 1.5, 2.5, 4.2, 6, 10])
def test_the_area_gives_the_width_below_a_pixel(width, angle, sigma):
    offsets = at_angle(angle) - 0.3
    image = noisy(150 + at_angle(50) / 5 - 100 * blurred(offsets, width, sigma))
    table = measure_ridges(
        abs(offsets) < max(width, 2) / 2, intensity_image=image
    ).branches
    assert table["integrated_contrast"] / -100 == pytest.approx([width], rel=0.08)
    assert table["contrast"] / -100 == pytest.approx(blurred(0, width, sigma), rel=0.12)
    if width > 4 * max(sigma, 1):
        assert table["fwhm"] == pytest.approx([width], rel=0.05)


@pytest.mark.parametrize("spacing", [(1, 1, 1), (1, 0.5, 0.5)])
def test_a_tube_has_its_diameter_and_its_area(spacing):
    distance = from_axis((1, 1, 6), (50, 70, 80), spacing)
    image = noisy(20 + 80 * special.ndtr((3.5 - distance) / 0.6), 1)
    table = measure_ridges(
        distance < 3.5, spacing=spacing, intensity_image=image
    ).branches
    assert table["contrast"] == pytest.approx([80], rel=0.05)
    assert table["fwhm"] == pytest.approx([7], rel=0.05)
    assert table["integrated_contrast"] == pytest.approx(
        [80 * np.pi * 3.5**2], rel=0.06
    )


@pytest.mark.parametrize("angle", [25, 50, 90])
def test_a_strong_crossing_spoils_no_profile(angle):
    thin, thick = at_angle(10), at_angle(10 + angle)
    image = noisy(50 * blurred(thin, 1) + 200 * blurred(thick, 5), 0.5)
    table = measure_ridges(
        (abs(thin) < 1) | (abs(thick) < 2.5), intensity_image=image
    ).branches
    assert np.sort(table["integrated_contrast"]) == pytest.approx(
        [50, 50, 1000, 1000], rel=0.05
    )


@pytest.mark.parametrize("distance", [4, 6, 8, 10, 12, 16, 24])
@pytest.mark.parametrize("labelled", [False, True])
def test_a_neighbour_gives_nan_or_the_right_value(distance, labelled):
    offsets = at_angle(0)
    image = 50 * blurred(offsets, 1) + 200 * blurred(offsets - distance, 3)
    mask = (abs(offsets) <= 1) | (abs(offsets - distance) <= 1)
    labels = 1 * (offsets < 2) if labelled else None
    table = measure_ridges(mask, intensity_image=image, labels=labels).branches
    area = table["integrated_contrast"][0]
    assert area == pytest.approx(50, rel=0.05) or (distance < 16 and np.isnan(area))
    assert np.isnan(table["fwhm"][0]) == np.isnan(area)
    assert table["contrast"][0] == pytest.approx(50 * blurred(0, 1), rel=0.12)


def test_a_flat_or_infinite_image_has_no_width():
    mask = abs(at_angle(20)) < 2
    flat = measure_ridges(mask, intensity_image=np.full(mask.shape, 7, "u1")).branches
    assert flat["contrast"] == pytest.approx([0], abs=1e-9)
    assert np.isnan(flat["fwhm"]).all()
    image = 1.0 * mask
    image[100, 100] = np.inf
    table = measure_ridges(mask, intensity_image=image).branches
    assert table["integrated_contrast"] == pytest.approx([4], rel=0.03)
