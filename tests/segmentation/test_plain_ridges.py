"""No plain ridge is missed, at any pixel size, and its outline is steady."""

from itertools import product

import numpy as np
import pytest
from ridge_scenes import across, at_angle, count_parts, from_axis, stroke
from scipy import ndimage
from skimage import data, draw

import skimage_paths as sp


def marked(ridges, noise, seed=0, **options):
    image = 30 + ridges + np.random.default_rng(seed).normal(0, noise, ridges.shape)
    return sp.segment_ridges(image, black_ridges=False, **options)


def gaussian(distance, full_width):
    return 0.5 ** ((2 * distance / full_width) ** 2)


PROFILES = {
    "drawn": lambda offset, width: 1.0 * (abs(offset) <= width / 2),
    "blurred": lambda *bar: ndimage.gaussian_filter(PROFILES["drawn"](*bar), 0.7),
    "gaussian": lambda offset, width: gaussian(offset, max(width, 1.5)),
}


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("width", [1, 2.5, 4, 7, 11, 18, 30, 48])
def test_a_plain_ridge_is_found_at_its_width_under_any_noise(width, profile):
    rng, side = np.random.default_rng(int(10 * width)), max(6 * int(width), 160)
    for noise in 0, 2, 20:
        angle = rng.uniform(0, 180)
        offset = at_angle(angle, side) + 0.2
        middle = abs(at_angle(angle + 90, side)) < side / 3
        ridge = PROFILES[profile](offset, width)
        found = marked(100 * ridge / ridge.max(), noise)
        assert found[middle & (abs(offset) <= 0.5)].mean() >= 0.9
        measured = found[middle].sum() / (2 * side / 3)
        assert measured == pytest.approx(width, rel=0.25, abs=1.5)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(("width", "step"), [(7, 1), (20, 1), (32, 3), (46, 3)])
def test_a_plain_tube_is_found_at_about_its_width(width, step, profile):
    side, spacing = max(int(2.6 * width), 48), (step, 1, 1)
    shape, rng = (side // step, side, side), np.random.default_rng(width)
    middle = (slice(shape[0] // 5, -shape[0] // 5), *[slice(side // 5, -side // 5)] * 2)
    for noise in 0, 15:
        offset = from_axis(rng.normal(size=3), shape, spacing)
        tube = marked(100 * PROFILES[profile](offset, width), noise, spacing=spacing)
        found, offset = tube[middle], offset[middle]
        assert found[offset < width / 6].mean() >= 0.9
        ratio = np.sqrt(found.sum() / (offset <= width / 2).sum())
        # Soft flanks are easily taken for the glow of a stack.
        assert 0.75 < ratio < (1.5 if profile == "gaussian" else 1.25)


@pytest.mark.parametrize("step", [1, 3])
@pytest.mark.parametrize("normal", [(1, 0, 0), (1, 0, -1), (1, 1, 1), (1, -2, 7)])
def test_a_thin_sharp_sheet_is_found(normal, step):
    offset = abs(across(normal, 48)[::step] + 0.1)
    for width, noise in (1.4, 0), (1.4, 10), (2.5, 0), (2.5, 2):
        sheet = offset <= width * step / 2
        found = marked(100 * sheet, noise, sheets=True, spacing=(step, 1, 1))
        assert found[sheet].mean() >= 0.9 and found.sum() < 1.5 * sheet.sum()


@pytest.mark.parametrize("sheets", [False, True])
@pytest.mark.parametrize(("step", "axis"), [(1, 0), (3, 0), (3, 2)])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_thin_bar_along_the_axes_is_found_wherever_it_lies(
    width, step, axis, sheets, request
):
    if (step, axis) == (3, 0) and width == 1 + sheets:
        reason = "The model card lists this miss in thick slices."
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    for start, noise in product(range(8, 12), (0, 10)):
        bar, narrow = np.zeros((24, 40, 40), bool), slice(start, start + width)
        np.moveaxis(bar, axis, 0)[narrow if sheets else (..., narrow, narrow)] = True
        found = marked(100 * bar, noise, sheets=sheets, spacing=(step, 1, 1))
        assert found[bar].mean() >= 0.9


@pytest.mark.parametrize("side", [60, 200])
def test_the_diagonal_of_an_identity_matrix(side):
    found = sp.segment_ridges(np.eye(side), black_ridges=False)
    assert found.diagonal().mean() > 0.95 and found.sum() < 2 * side


@pytest.mark.parametrize("shape", [(150, 180), (48, 50, 60)])
@pytest.mark.parametrize("noise", [0, 1, 5])
def test_lines_of_single_pixels(shape, noise):
    rng, middle = np.random.default_rng(noise), np.array(shape) / 2
    for heading in rng.normal(size=(3, len(shape))):
        half = 0.4 * min(shape) * heading / np.linalg.norm(heading)
        line = np.zeros(shape, bool)
        line[draw.line_nd(middle - half, middle + half)] = True
        assert marked(100 * line, noise)[line].mean() >= 0.9


@pytest.mark.parametrize(("width", "angle"), [(6, 70), (14, 20)])
def test_sensitivity_hardly_moves_an_outline(width, angle):
    offset = abs(at_angle(angle))
    ridge = ndimage.gaussian_filter(30.0 * (offset <= width / 2), width / 4)
    low, high = (
        marked(ridge, 5, sensitivity=each)[offset < 2 * width].sum()
        for each in (0.5, 2)
    )
    assert 0 < low <= high < 1.1 * low


@pytest.mark.parametrize("step", [2, 3])
def test_the_rim_of_a_field_of_view_is_no_ridge(step):
    photo = data.retina()[::step, ::step]
    field = ndimage.binary_fill_holes(photo[..., 0] > 8)
    rim = field & ~ndimage.binary_erosion(field, iterations=3)
    assert sp.segment_ridges(photo[..., 1], mask=field)[rim].mean() < 0.06


@pytest.mark.parametrize(
    ("width", "gap", "angle"), [(4, 3, 60), (6, 3, 20), (10, 5, 35)]
)
def test_a_close_pair_stays_two(width, gap, angle):
    offset = abs(at_angle(angle))
    pair = (offset >= gap / 2) & (offset <= gap / 2 + width)
    found = marked(ndimage.gaussian_filter(80.0 * pair, 0.7), 3)
    assert found[pair].mean() > 0.85 and found[offset < 0.5].mean() < 0.1


@pytest.mark.parametrize(("height", "size"), [(2, 9), (3, 12), (4, 15)])
def test_a_strand_goes_on_through_a_higher_blob(height, size):
    line = stroke((201, 201), [(70, 15), (100, 100), (90, 185)], 1.5)
    strand = gaussian(ndimage.distance_transform_edt(~line), 4.5)
    blob = height * gaussian(np.hypot(at_angle(0, 201), at_angle(90, 201)), size)
    assert count_parts(marked(40 * np.maximum(strand, blob), 3)) == 1


@pytest.mark.parametrize(("count", "angle"), [(60, 65), (120, 15)])
def test_stars_do_not_hide_a_faint_trail(count, angle):
    rng, offset = np.random.default_rng(count), at_angle(angle, 280)
    stars = np.zeros(offset.shape)
    stars.flat[rng.integers(stars.size, size=count)] = 40 * 100 ** rng.random(count)
    found = marked(2 * gaussian(offset, 3.5) + ndimage.gaussian_filter(stars, 1.5), 1)
    clear = ndimage.distance_transform_edt(stars == 0) > 8
    assert found[clear & (abs(offset) < 1)].mean() > 0.7
