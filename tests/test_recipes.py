"""What the manual says of other tools, and its recipes for missing pixels."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from helpers import assert_same, random_image
from literal import paths as literal
from scipy import sparse
from skimage import morphology

import skimage_paths as sp

IMAGE = random_image((24, 19))
ROW = sp.Adjacency([(0, 1)])
COPYING = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "nearest": "edge",
    "wrap": "wrap",
}
FILLS = {"ignore": 255, "max": 255, "min": 0, "constant": 90}


@pytest.mark.parametrize("mode", [*COPYING, *FILLS])
@pytest.mark.parametrize("length", [5, 6])
def test_modes_beside_those_of_scikit_image(mode, length):
    segment = np.ones((1, length))
    ours = sp.path_opening(IMAGE, length, ROW, mode=mode, cval=90)
    if mode in COPYING:
        extended = np.pad(IMAGE, length, COPYING[mode])
    else:
        extended = np.pad(IMAGE, length, constant_values=FILLS[mode])
    core = slice(length, -length)
    assert_same(ours, morphology.opening(extended, segment)[core, core])

    theirs = morphology.opening(IMAGE, segment, mode=mode, cval=90)
    inner = slice(length // 2, -(length // 2))
    assert_same(ours[:, inner], theirs[:, inner])
    alike = mode in ("wrap", "min") or (mode in ("reflect", "mirror") and length % 2)
    assert np.array_equal(ours, theirs) == bool(alike)
    if mode == "ignore":
        assert_same(sp.line_opening(IMAGE, length, [0], mode=mode), theirs)


@pytest.mark.parametrize("shape", [(30, 33), (12, 13, 14)])
@pytest.mark.parametrize("polarity", ["opening", "closing"])
@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("length", [3, 8])
def test_diplib_within_its_outermost_pixels(shape, polarity, constrained, length):
    diplib = pytest.importorskip("diplib")
    image, mode = random_image(shape), {"constrained"} if constrained else set()
    theirs = diplib.PathOpening(image, length=length, polarity=polarity, mode=mode)
    ours, inner = image.copy(), (slice(1, -1),) * image.ndim
    operator = getattr(sp, f"path_{polarity}")
    ours[inner] = operator(image[inner], length, constrained=constrained, mode="ignore")
    assert_same(ours, np.asarray(theirs))


def test_diplib_keeps_every_path_that_reaches_its_mask():
    diplib = pytest.importorskip("diplib")
    mask = np.pad(random_image((22, 17), seed=1) > 20, 1)
    loops = sparse.diags((~mask).ravel() * 1.0)
    graphs = []
    for direction in literal.directions(2):
        steps = [
            row * mask.shape[1] + column
            for row, column in literal.cone_steps(direction)
        ]
        graphs.append(loops + sum(sparse.eye(mask.size, k=step) for step in steps))
    ours = sp.path_opening(np.where(mask, IMAGE, 255), 6, graphs)
    theirs = diplib.PathOpening(IMAGE, mask, length=6)
    assert_same(np.where(mask, ours, IMAGE), np.asarray(theirs))

    field = np.pad(np.ones((15, 10), bool), [(4, 5), (6, 3)])
    ours = sp.path_opening(np.where(field, IMAGE, 255), 6, mode="ignore")
    theirs = diplib.PathOpening(IMAGE, field, length=6)
    assert_same(np.where(field, ours, IMAGE), np.asarray(theirs))


def masked_rank_of_rows(flags, invalid, eta, penalty):
    """Flag each valid sample of an interval whose scores add up to 0 or more."""
    result = flags.copy()
    for row, (flagged, missing) in enumerate(zip(flags, invalid, strict=True)):
        scores = np.where(missing, (eta - 1) * penalty, np.where(flagged, eta, eta - 1))
        for start, stop in itertools.combinations(range(len(scores) + 1), 2):
            if sum(scores[start:stop]) >= 0:
                result[row, start:stop] |= ~missing[start:stop]
    return result


@pytest.mark.parametrize("seed", range(3))
def test_the_masked_rank_of_aoflagger(seed):
    rng = np.random.default_rng(seed)
    given, invalid = rng.random((2, 14, 26)) < [[[0.55]], [[0.3]]]
    rule = Fraction("0.2"), Fraction("0.1")
    expected = masked_rank_of_rows(given, invalid, *rule)
    expected = masked_rank_of_rows(expected.T, invalid.T, *rule).T
    assert given.sum() < expected.sum() < (given | ~invalid).sum()

    flags, weights = given, np.where(invalid, 0.1, 1)
    for axis in (1, 0):
        grown = sp.scale_invariant_rank(
            flags & ~invalid, 0.8, axis=axis, weights=weights
        )
        flags = np.where(invalid, flags, grown)
    assert_same(flags, expected)


def test_paths_across_missing_pixels():
    image = np.array([0, 5, 5, np.nan, np.nan, 5, 5, 0, 5, 5, 0])
    missing = np.isnan(image)
    filled = np.where(missing, np.nanmin(image), image)
    assert not sp.path_opening(image, 4, mask=~missing)[~missing].any()
    free = sp.generalized_path_opening(filled, 4, 1, weights=~missing)
    assert free.tolist() == [0, 5, 5, 0, 0, 5, 5, 0, 0, 0, 0]
    assert not sp.generalized_path_opening(filled, 5, 1, weights=~missing).any()
    assert sp.robust_path_opening(filled, 6, 2).tolist() == filled.tolist()
