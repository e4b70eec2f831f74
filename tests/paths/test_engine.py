"""Every algorithm and every way of cutting up the work gives the same opening."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from helpers import assert_same, images, random_image
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from literal import paths as literal
from scipy import ndimage

import skimage_paths as sp
from skimage_paths import _kernels
from skimage_paths._grid.graphs import to_graph
from skimage_paths._paths.engine import (
    changes,
    choice,
    doubling,
    jobs,
    levelwise,
    planning,
    propagation,
    sweep,
    systolic,
)
from skimage_paths._paths.engine.recurrence import PLAIN
from skimage_paths._paths.engine.terms import GridPaths

SWEEP = {(choice, "WINDOW_PER_LINE"): 0, (choice, "CHAIN_PER_LINE"): 0}
NO_CHANGES = {(choice, "CHANGES_PER_TILE"): 2**100}
SYSTOLIC = {
    **NO_CHANGES,
    (choice, "SYSTOLIC_PER_LINE"): 0,
    (choice, "SYSTOLIC_PER_CELL"): 0,
    (choice, "LEVELWISE_PER_PLANE"): 2**30,
    (choice, "ORDERED_PER_PIXEL"): 2**30,
}
LEVELWISE = {(choice, "LEVELWISE_PER_LINE"): 0, (choice, "LEVELWISE_PER_PLANE"): 0}
NOT_DENSE = {
    (choice, f"{name}_PER_LINE"): 2**30
    for name in ("WINDOW", "CHAIN", "SYSTOLIC", "LEVELWISE")
}
CHANGES = {
    (choice, "ROOM"): 2**40,
    (choice, "CHANGES_PER_RUN"): 1e-9,
    (choice, "CHANGES_PER_TILE"): -(2**50),
    (changes, "HEADROOM"): 20,
}
SETTINGS = {
    "default": {},
    "sweep": SWEEP,
    "deep recursion": {
        **SWEEP,
        (choice, "ROOM"): 2**40,
        (sweep, "CHUNK"): 16,
        (sweep, "CACHE"): 0,
        (planning, "MEMORY"): 1,
    },
    "systolic": SYSTOLIC,
    "small blocks": {
        **SYSTOLIC,
        (systolic, "BLOCK"): 4096,
        (choice, "ROOM"): 2**40,
        (planning, "MEMORY"): 1,
    },
    "levelwise": LEVELWISE,
    "levelwise in parts": {
        **LEVELWISE,
        (choice, "ROOM"): 2**40,
        (planning, "MEMORY"): 1,
    },
    "changes": CHANGES,
    "changes from checkpoints": {
        **CHANGES,
        (changes, "POOL"): 0,
        (changes, "HEADROOM"): 3,
    },
    "changes give up": {
        **CHANGES,
        (choice, "CHANGES_PER_RUN"): 2**40,
        (choice, "CHANGES_PER_TILE"): -(2**90),
    },
    "ordered": NOT_DENSE | NO_CHANGES,
    "ordered gives up": NOT_DENSE
    | NO_CHANGES
    | {(choice, "ORDERED_PER_UPDATE"): 2**60},
    "tiles": {
        (planning, "TILE"): 4096,
        (planning, "ROW"): 100,
        (jobs, "WORK_PER_THREAD"): 1,
    },
}

ALGORITHMS = {
    "sweep": (sweep, "sweep"),
    "systolic": (systolic, "systolic"),
    "levelwise": (levelwise, "open_levelwise"),
    "changes": (changes, "open_changes"),
    "ordered": (propagation, "open_ordered"),
    "counting": (propagation, "open_binary"),
    "doubling": (doubling, "open_straight"),
}
FORCES = {
    **{name: name for name in ("sweep", "systolic", "levelwise", "changes", "ordered")},
    "deep recursion": "sweep",
    "small blocks": "systolic",
    "levelwise in parts": "levelwise",
    "changes from checkpoints": "changes",
    "changes give up": "changes gave up",
    "ordered gives up": "ordered gave up",
}
#: What needs plain paths.
ORDERED = ["ordered", "ordered gave up"]
#: What needs a plane and steps of one cost, and takes no robust paths.
FOLLOWED = ["changes", "changes gave up"]
PLANAR = ["systolic", *FOLLOWED]


@pytest.fixture(autouse=True)
def fresh_plans():
    """Remembered plans would ignore the constants that these tests set."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "_on_grid", planning._on_grid.__wrapped__)
        yield


@pytest.fixture
def ran():
    """The names of the algorithms that have run."""
    names = set()

    def noting(name, function):
        def run(*arguments, **keywords):
            result = function(*arguments, **keywords)
            names.add(f"{name} gave up" if result is None else name)
            return result

        return run

    with pytest.MonkeyPatch.context() as patch:
        for name, (module, function) in ALGORITHMS.items():
            patch.setattr(module, function, noting(name, getattr(module, function)))
        yield names


@pytest.fixture(params=SETTINGS)
def setting(request, monkeypatch, ran):
    """Steer the choice of algorithm, and give a function that asserts what it was."""
    for (module, name), value in SETTINGS[request.param].items():
        monkeypatch.setattr(module, name, value)

    def assert_ran(shortcut=None, lacks=(), partly=("systolic",)):
        """A `shortcut` beats every setting. The case `lacks` some algorithms.

        Others take it only `partly`, and leave some cones to another.
        """
        forced = FORCES.get(request.param)
        if shortcut:
            assert ran == {shortcut}
        elif forced is None or forced in lacks:
            assert ran & {*ALGORITHMS} and not ran & {*lacks}
        elif forced in partly or forced.endswith("gave up"):
            assert forced in ran
        else:
            assert ran == {forced}
        ran.clear()

    return assert_ran


def by_recurrence(image, length):
    cones = map(literal.cone_steps, literal.directions(image.ndim))
    return np.max([literal.opening_by_recurrence(image, length, s) for s in cones], 0)


def texture(shape, dtype):
    smooth = ndimage.gaussian_filter(np.random.default_rng(1).random(shape), 1)
    unit = (smooth - smooth.min()) / np.ptp(smooth)
    if dtype == "?":
        return unit > np.median(unit)
    return (unit * (np.iinfo(dtype).max if dtype[0] == "u" else 1)).astype(dtype)


@cache
def opened_texture(shape, length, dtype):
    return by_recurrence(texture(shape, dtype), length)


@pytest.mark.parametrize(
    ("shape", "length", "dtype"),
    [
        ((70, 131), 12, "?"),
        ((70, 131), 150, "u1"),
        ((20, 600), 9, "u1"),
        ((400, 5), 25, "u2"),
        ((260, 270), 7, "f4"),
        ((260, 270), 11, "f8"),
        ((40, 1700), 41, "f8"),
        ((20, 17, 23), 6, "u1"),
        ((20, 17, 23), 9, "?"),
        ((5, 6, 4, 7), 4, "u1"),
        ((5000,), 37, "u2"),
    ],
    ids=str,
)
def test_larger_images(cpu_target, setting, shape, length, dtype):
    result = sp.path_opening(texture(shape, dtype), length, workers=2)
    assert_same(result, opened_texture(shape, length, dtype))
    shortcut = "counting" if dtype == "?" else "doubling" if len(shape) == 1 else None
    wide = dtype == "f8" and length < 16  # too short to repay 32-bit ranks
    setting(shortcut, PLANAR * (len(shape) != 2) + ORDERED * wide)


@settings(max_examples=min(settings().max_examples, 25))
@given(image=images(max_side=14), length=st.integers(1, 16))
def test_random_images(cpu_target, setting, ran, image, length):
    ran.clear()
    assume(image.dtype != bool or not image.all())  # the oracle's floor is the minimum
    assert_same(sp.path_opening(image, length), by_recurrence(image, length))
    if image.ndim > 1 and 1 < length <= min(image.shape) and len(np.unique(image)) > 2:
        setting(lacks=PLANAR * (image.ndim > 2))


@cache
def opened_on_graphs(function, shape):
    image = random_image(shape, "u2")
    mask = np.random.default_rng(0).random(shape) < 0.95
    graphs = [to_graph(cone, shape).to_matrix() for cone in sp.cones(len(shape))]
    return image, mask, function(image, 8, 2, graphs, mask=mask)


@pytest.mark.parametrize(
    "function", [sp.incomplete_path_opening, sp.robust_path_opening]
)
@pytest.mark.parametrize("shape", [(60, 150), (11, 12, 13), (9000,)])
def test_gaps_on_the_grid_equal_gaps_on_its_graph(
    cpu_target, setting, ran, function, shape
):
    image, mask, expected = opened_on_graphs(function, shape)
    ran.clear()
    assert_same(function(image, 8, 2, mask=mask, workers=3), expected)
    systolic = len(shape) == 2 and function is sp.incomplete_path_opening
    setting(lacks=ORDERED + FOLLOWED + ["systolic"] * (not systolic))


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
@pytest.mark.parametrize(
    ("length", "missing", "constrained"),
    [(length, 0, flag) for length in (5, 33, 47) for flag in (False, True)]
    + [(70, 0, False), (37, 1, False), (20, 3, False), (34, 8, False)],
)
def test_systolic_equals_sweep(
    cpu_target, monkeypatch, ran, dtype, length, missing, constrained
):
    # Lengths that fill the lanes in different ways, and more states than one run takes.
    image = random_image((65, 72), dtype)
    mask = np.random.default_rng(0).random(image.shape) < 0.97
    monkeypatch.setattr("skimage_paths._core.keys._rank_few", lambda *_: None)
    monkeypatch.setattr("skimage_paths._paths.path_filter.WORTH_RANKING", np.inf)
    results = []
    for name in ("sweep", "small blocks"):
        with monkeypatch.context() as patch:
            for (module, constant), value in SETTINGS[name].items():
                patch.setattr(module, constant, value)
            results.append(
                sp.incomplete_path_opening(
                    image,
                    length,
                    missing,
                    sp.cone((1, -1)),
                    constrained=constrained,
                    mask=mask,
                )
            )
        assert ran == {FORCES[name]}
        ran.clear()
    assert len(np.unique(results[0])) > 3
    assert_same(*results)


@pytest.fixture(params=["changes", "changes from checkpoints"])
def following(request, monkeypatch, ran):
    """Follow the changes, on keys as wide as the image's values."""
    for (module, name), value in SETTINGS[request.param].items():
        monkeypatch.setattr(module, name, value)
    monkeypatch.setattr("skimage_paths._core.keys._rank_few", lambda *_: None)
    monkeypatch.setattr("skimage_paths._paths.path_filter.WORTH_RANKING", np.inf)


@settings(max_examples=min(settings().max_examples, 40))
@given(
    image=images(2, 2, 6, ["u1", "i2", "f4", "u8"]),
    length=st.integers(2, 6),
    constrained=st.booleans(),
    mode=st.sampled_from(["inside", "reflect", "nearest"]),
)
def test_changes_find_every_path(
    cpu_target, following, ran, image, length, constrained, mode
):
    assume(min(image.shape) > 1 and length <= max(image.shape))
    ran.clear()
    mask = np.random.default_rng(length).random(image.shape) < 0.85
    mask.flat[0] = True
    options = {"constrained": constrained, "mask": mask, "mode": mode}
    length = length if mode == "inside" else min(length, 4)  # for the oracle's sake
    width = 0 if mode == "inside" else length - 1
    expected = literal.opening(image, length, width=width, **options)
    assert_same(sp.path_opening(image, length, **options), expected)
    assert ran == {"changes"}


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
@pytest.mark.parametrize(
    ("shape", "length"),
    [
        ((150, 200), 40),
        ((129, 64), 120),
        ((700, 17), 90),
        ((9, 333), 2),
        ((65, 66), 64),
    ],
    ids=str,
)
def test_changes_equal_the_dense_algorithms(
    cpu_target, following, monkeypatch, ran, shape, length, dtype
):
    image, opened = texture(shape, dtype), {}
    cones = [d for d in literal.directions(2) if np.abs(d) @ shape > length]
    for direction, constrained in itertools.product(cones, (False, True)):
        opened[direction, constrained] = sp.path_opening(
            image, length, sp.cone(direction), constrained=constrained
        )
    assert ran == {"changes"}
    monkeypatch.undo()
    monkeypatch.setattr(choice, "CHANGES_PER_TILE", 2**100)
    for (direction, constrained), result in opened.items():
        cone = sp.cone(direction)
        assert_same(
            result, sp.path_opening(image, length, cone, constrained=constrained)
        )


def test_a_full_pool_is_computed_again_or_given_up(monkeypatch):
    image, steps = texture((6000, 100), "u2"), sp.cone((1, 1)).offsets
    paths = GridPaths(steps, 60, PLAIN, (1, 1), None)
    expected = literal.opening_by_recurrence(image, 60, steps)
    plan, finished = changes.plan_changes(image.shape, paths, 2), []
    # A line has a run at least, so none of these pools holds all forward runs.
    for room in np.geomspace(70, plan.lines, 12).astype(int):
        monkeypatch.setattr(changes.ChangesPlan, "pool", 3 * plan.slot + 1 + int(room))
        result = changes.open_changes(image, plan, np.inf)
        finished.append(result is not None)
        if result is not None:
            assert_same(result, expected)
    assert not finished[0]
    assert finished[-1]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_ramp_is_handed_over(ran, sign):
    ramp = sign * np.add.outer(np.arange(600), np.arange(600)).astype("f4") ** 1.5
    ramp += np.random.default_rng(0).random(ramp.shape, "f4") / 4
    result = sp.path_opening(ramp, 200, sp.cone((1, 1)), workers=1)
    assert "changes gave up" in ran
    assert_same(
        result, literal.opening_by_recurrence(ramp, 200, sp.cone((1, 1)).offsets)
    )


def test_patches_leave_nothing_in_the_kept_buffers():
    patches = [random_image((40, 50), seed=seed) >> seed for seed in range(6)]
    with ThreadPoolExecutor(3) as threads:
        results = list(
            threads.map(lambda patch: sp.path_opening(patch, 9), 3 * patches)
        )
    for patch, result in zip(3 * patches, results, strict=True):
        assert_same(result, by_recurrence(patch, 9))


def test_constrained_tiles_equal_one_sweep(setting, monkeypatch):
    image = random_image((90, 140))
    result = sp.robust_path_opening(image, 7, 1, constrained=True)
    setting(lacks=ORDERED + PLANAR)
    monkeypatch.undo()
    assert_same(
        result, sp.robust_path_opening(image, 7, 1, constrained=True, workers=1)
    )


@pytest.mark.parametrize(
    ("shape", "dtype", "spacing", "length"),
    [
        ((70, 131), "?", (3, 1), 25),
        ((70, 131), "?", (2, 3), 51),
        ((70, 131), "u1", (1, 5), 33),
        ((90, 9), "?", (1, 2), 12),
        ((50, 40), "f4", (3, 2), 40),
        ((12, 17, 23), "u1", (5, 1, 2), 14),
        ((12, 17, 23), "?", (1, 1, 4), 17),
    ],
    ids=str,
)
def test_steps_of_different_costs(cpu_target, setting, shape, dtype, spacing, length):
    result = sp.path_opening(texture(shape, dtype), length, spacing=spacing, workers=2)
    assert_same(result, opened_physically(shape, dtype, spacing, length))
    lacks = ["systolic"] if len(shape) == 2 else PLANAR
    setting("counting" if dtype == "?" else None, lacks, partly=["changes"])


@cache
def opened_physically(shape, dtype, spacing, length):
    image, opened = texture(shape, dtype), []
    for direction in literal.directions(image.ndim):
        steps = literal.cone_steps(direction)
        costs = (np.abs(steps) * np.abs(direction) * spacing).max(axis=1)
        rest = length - costs.min() + 1
        opened.append(literal.opening_by_recurrence(image, rest, steps, costs))
    return np.max(opened, 0)


@pytest.mark.parametrize(
    "options",
    [
        {"max_missing": 9},
        {"max_missing": 11, "constrained": True},
        {"max_missing": 1, "spacing": (3, 1)},
        {"max_gap": 20},
        {"max_gap": 14, "constrained": True},
        {"max_gap": 2, "spacing": (2, 3), "constrained": True},
    ],
    ids=str,
)
def test_many_states_give_one_result(setting, monkeypatch, options):
    rng = np.random.default_rng(0)
    image = (rng.random((40, 70)) ** 30 * 255).astype("u1")
    mask, gaps = rng.random(image.shape) < 0.8, "max_gap" in options
    function = sp.robust_path_opening if gaps else sp.incomplete_path_opening
    result = function(image, 12, mask=mask, **options)
    setting(lacks=ORDERED + PLANAR)
    monkeypatch.undo()
    for (module, name), value in SWEEP.items():
        monkeypatch.setattr(module, name, value)
    assert_same(result, function(image, 12, mask=mask, workers=1, **options))


def test_tiles_of_background_are_skipped(monkeypatch):
    image = np.full((300, 64), 5, np.uint8)
    image[200:230] = np.maximum(random_image((30, 64)), 5)
    for (module, name), value in SETTINGS["tiles"].items():
        monkeypatch.setattr(module, name, value)
    opened = []

    def choose(*arguments):
        def run(keys, usable):
            opened.append(keys.max())
            return option.run(keys, usable)

        option = choice.choose(*arguments)
        return option._replace(run=run)

    monkeypatch.setattr(planning, "choose", choose)
    assert_same(sp.path_opening(image, 6), by_recurrence(image, 6))
    assert min(opened) > 5


def test_cycles_with_little_memory(setting, monkeypatch):
    monkeypatch.setattr(planning, "MEMORY", 0)
    image, steps = random_image((50, 60)), [(0, 1), (1, 0), (-1, -1)]
    expected = literal.opening_by_recurrence(image, 11, steps)
    assert_same(sp.path_opening(image, 11, sp.Adjacency(steps)), expected)
    setting("levelwise")


def test_a_remembered_plan_is_for_one_cpu_target(monkeypatch, ran):
    planning._on_grid = cache(planning._on_grid)  # until `fresh_plans` ends
    for (module, name), value in SYSTOLIC.items():
        monkeypatch.setattr(module, name, value)
    image, expected = texture((70, 131), "u1"), opened_texture((70, 131), 150, "u1")
    for target in (*_kernels.TARGETS, _kernels.TARGETS[0]):
        monkeypatch.setattr(_kernels, "target", target)
        assert_same(sp.path_opening(image, 150), expected)
    assert ran == {"systolic"}


@pytest.mark.parametrize("level", [True, np.uint8(7)])
def test_lengths_beyond_16_bits(level):
    image = np.zeros((3, 140_000), type(level))
    image[0, :69_999] = image[2, 70_000:] = level
    image[0, -1] = 3  # a third grey level
    expected = np.zeros_like(image)
    expected[2, 70_000:] = level
    assert_same(sp.path_opening(image, 70_000, sp.cone((0, 1))), expected)


def test_a_gap_ends_a_run_that_would_fill_16_bits(cpu_target):
    image = np.zeros((2, 70_000), bool)
    image[0, :62_005] = True
    expected = image.copy()
    image[0, 62_006:][:4999] = True
    assert_same(sp.path_opening(image, 5000, sp.cone((1, 1)), workers=1), expected)
