"""The path openings against their definitions."""

from functools import cache

import numpy as np
import pytest
from helpers import DTYPES, assert_same, negate, picture, random_image
from literal import paths as literal
from scipy import sparse

import skimage_paths as sp
from skimage_paths import Adjacency, cone
from skimage_paths._paths import borders

MODES = ["ignore", "reflect", "mirror", "nearest", "wrap", "min", "max", "constant"]
KINDS = [{}, {"max_missing": 1}, {"max_missing": 2}, {"max_gap": 1}, {"max_gap": 2}]
HEXAGONAL = [[(1, -1), (1, 0)], [(1, 0), (1, 1)]]


def operator(kind, polarity="opening"):
    prefix = {"max_missing": "incomplete_", "max_gap": "robust_"}.get(min(kind or [""]))
    return getattr(sp, f"{prefix or ''}path_{polarity}")


@pytest.fixture
def fold_early(monkeypatch):
    """Treat tiny images like large ones, whose far outside is folded into a graph."""
    monkeypatch.setattr(borders, "ALWAYS_EXTEND", 0)


def test_a_gap_splits_a_path():
    image = picture("""
        ###.##
        ......
    """)
    expected = picture("""
        ###...
        ......
    """)
    assert_same(sp.path_opening(image, 3), expected)
    assert_same(sp.robust_path_opening(image, 6, 1), image)
    assert_same(sp.incomplete_path_opening(image, 6, 1), image)


def test_a_constrained_path_cannot_zigzag():
    zigzag = picture("""
        #.#.#.
        .#.#.#
    """)
    assert_same(sp.path_opening(zigzag, 6), zigzag)
    assert not sp.path_opening(zigzag, 3, cone((0, 1)), constrained=True).any()


@cache
def opened_noise(shape, dtype, **options):
    """Return a random image and its opening of length 3, for all CPU targets."""
    image = random_image(shape, dtype)
    return image, literal.opening(image, 3, **options)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(17,), (6, 7), (3, 4, 2), (2, 2, 3, 2)])
def test_every_dtype_and_dimension(cpu_target, dtype, shape):
    image, expected = opened_noise(shape, dtype)
    assert_same(sp.path_opening(image, 3), expected)
    assert_same(sp.path_closing(negate(image), 3), negate(expected))


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("shape", [(15,), (6, 5), (1, 9), (7, 1), (3, 3, 2)])
@pytest.mark.parametrize("dtype", ["?", "i2"])
def test_every_kind_of_path(kind, constrained, shape, dtype):
    for length in (3, 5):
        image = random_image(shape, dtype, length)
        for mask in (None, np.random.default_rng(length).random(shape) < 0.85):
            options = {"constrained": constrained, "mask": mask, **kind}
            expected = literal.opening(image, length, **options)
            assert_same(operator(kind)(image, length, **options), expected)
            closed = operator(kind, "closing")(negate(image), length, **options)
            assert_same(closed, negate(expected))


def outside(mode, dtype):
    if dtype == "?":
        return mode != "min"
    limits = (-np.inf, np.inf) if dtype[0] == "f" else np.iinfo(dtype)
    low, high = limits if dtype[0] == "f" else (limits.min, limits.max)
    return {"min": low, "constant": 1}.get(mode, high)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("dtype", DTYPES)
def test_every_mode_and_dtype(cpu_target, mode, dtype):
    fill = outside(mode, dtype)
    image, expected = opened_noise((4, 5), dtype, mode=mode, fill=fill, width=2)
    assert_same(sp.path_opening(image, 3, mode=mode, cval=1), expected)
    dual = {"min": "max", "max": "min"}.get(mode, mode)
    cval = negate(np.ones((), dtype))[()]
    assert_same(
        sp.path_closing(negate(image), 3, mode=dual, cval=cval), negate(expected)
    )


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", [{}, {"max_missing": 1}, {"max_gap": 1}], ids=str)
@pytest.mark.parametrize("margin", [None, 0, 1])
def test_modes_with_gaps_masks_and_margins(mode, kind, margin):
    image = random_image((3, 4), "i1", 3)
    mask = np.arange(12).reshape(3, 4) != 7
    width = 4 if margin is None else margin
    options = {"mode": mode, "mask": mask, **kind}
    expected = literal.opening(
        image, 3, fill=outside(mode, "i1"), width=width, **options
    )
    assert_same(operator(kind)(image, 3, cval=1, margin=margin, **options), expected)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape", [(9,), (2, 3, 2), (2, 1, 2, 2)])
def test_modes_in_other_dimensions(mode, shape):
    image, length = random_image(shape, "u1", 5), 2 if len(shape) == 4 else 3
    fill = outside(mode, "u1")
    expected = literal.opening(image, length, mode=mode, fill=fill, width=length - 1)
    assert_same(sp.path_opening(image, length, mode=mode, cval=1), expected)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", [{}, {"max_missing": 2}, {"max_gap": 1}], ids=str)
@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.usefixtures("fold_early")
def test_paths_far_longer_than_the_image_see_the_endless_extension(
    mode, kind, constrained
):
    image = random_image((4, 5), "u1", 1)
    extended = literal.extend(
        image, 170, mode, 99 if mode == "constant" else outside(mode, "u1")
    )
    options = {"constrained": constrained, **kind}
    for length, like in (17, 17), (10**9, 165):
        expected = operator(kind)(extended, like, **options)[170:-170, 170:-170]
        result = operator(kind)(image, length, mode=mode, cval=99, **options)
        assert_same(result, expected)


STEP_SETS = [
    [(0, 1)],
    [(2, -1)],
    [(1, 0), (2, 1), (0, 3)],
    [(-1, 2), (-1, 0)],
    [(2, -1), (-1, 2)],  # acyclic, but in no raster order
    [(0, 1), (0, -1)],
    [(0, 1), (1, 0), (-1, -1)],
    [(0, 0), (1, 1)],
    [(1, 1), (40, 0)],
    [(0, 40)],
]


@pytest.mark.parametrize("steps", STEP_SETS, ids=str)
@pytest.mark.parametrize("kind", KINDS[:2] + KINDS[3:4], ids=str)
@pytest.mark.parametrize("dtype", ["?", "f4"])
@pytest.mark.filterwarnings("ignore:`adjacency` is a footprint with cycles")
def test_any_offsets(steps, kind, dtype):
    image = random_image((7, 8), dtype, 2)
    for length in (2, 4):
        expected = literal.opening(image, length, [steps], **kind)
        for adjacency in Adjacency(steps), np.asarray(Adjacency(steps)):
            result = operator(kind)(image, length, adjacency=adjacency, **kind)
            assert_same(result, expected)


@pytest.mark.parametrize("steps", STEP_SETS[:8], ids=str)
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.usefixtures("fold_early")
def test_any_offsets_outside_the_image(steps, mode):
    image = random_image((3, 4), "u1", 4)
    extended = literal.extend(image, 40, mode, outside(mode, "u1"))
    for length in (3, 13):
        expected = literal.opening_by_recurrence(extended, length, steps)
        result = sp.path_opening(image, length, Adjacency(steps), mode=mode, cval=1)
        assert_same(result, expected[40:-40, 40:-40])


@pytest.mark.parametrize("steps", STEP_SETS[4:8], ids=str)
@pytest.mark.parametrize("length", [9, 20, 45, 61, 10**9])
def test_long_walks_round_cycles(steps, length):
    image = random_image((5, 6), "u1", 6)
    expected = literal.opening_by_recurrence(image, min(length, 70), steps)
    assert_same(sp.path_opening(image, length, Adjacency(steps)), expected)


@pytest.mark.parametrize("mode", ["inside", "ignore", "wrap", "mirror", "nearest"])
@pytest.mark.parametrize("length", [2, 4, 9])
@pytest.mark.usefixtures("fold_early")
def test_periodic_adjacency(mode, length):
    image = random_image((5, 2), "u1", 7)
    width = 0 if mode == "inside" else length - 1
    expected = literal.opening(
        image, length, [lambda p: HEXAGONAL[p[0] % 2]], mode=mode, fill=255, width=width
    )
    adjacency = Adjacency.periodic(HEXAGONAL)
    assert_same(sp.path_opening(image, length, adjacency, mode=mode), expected)


@pytest.mark.parametrize("kind", KINDS[:2] + KINDS[3:4], ids=str)
@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix])
def test_sparse_graph(kind, form):
    image = random_image((4, 5), "i8", 8)
    edges = np.random.default_rng(0).random((20, 20)) < 0.08

    def steps_at(pixel):
        ends = np.argwhere(edges[pixel[0] * 5 + pixel[1]].reshape(4, 5))
        return [tuple(step) for step in (ends - pixel).tolist()]

    expected = literal.opening(image, 4, [steps_at, [(0, 1)]], **kind)
    adjacency = [form(edges), Adjacency([(0, 1)])]
    assert_same(operator(kind)(image, 4, adjacency=adjacency, **kind), expected)


def test_nothing_fits():
    image = np.array([[5, 7], [-3, 9]])
    assert (sp.path_opening(image, 10**9) == -3).all()
    assert (sp.path_closing(image, 10**30) == 9).all()
    assert sp.path_opening(image, 9, mask=image > 0).tolist() == [[5, 5], [-3, 5]]
    assert not sp.path_opening(np.ones((2, 2), bool), 9).any()
    assert sp.path_closing(np.zeros((2, 2), bool), 9).all()


def test_a_gap_longer_than_the_image_bridges_anything():
    image = picture("#.......#")
    assert_same(sp.robust_path_opening(image, 9, 10**9), image)
