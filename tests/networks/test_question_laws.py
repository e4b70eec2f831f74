"""What holds for any question to any network."""

import io
import pickle
import warnings

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy import ndimage

import skimage_paths as sp
import skimage_paths.dask as spd

pytestmark = pytest.mark.filterwarnings("ignore:.*sheet")
seeds = st.integers(0, 999)
spacings = st.sampled_from([(1, 1), (0.3, 0.7), (1, 1, 1), (3, 1, 1)])
some = settings(max_examples=settings().max_examples // 2)


def field(shape, sigma, rng):
    smooth = ndimage.gaussian_filter(rng.normal(size=shape), sigma)
    return smooth / smooth.std()


def scene(spacing, seed):
    """Return a rough network with loops and specks, and a generator to go on with."""
    rng, ndim = np.random.default_rng(seed), len(spacing)
    shape = (70, 80) if ndim == 2 else (24, 34, 38)
    squares = sum(field(shape, 4, rng) ** 2 for _ in range(ndim - 1))
    mask = squares + 0.03 * field(shape, 0.7, rng) < 0.1
    options = {"labels": 1 + (field(shape, 9, rng) > 0)} if seed % 3 == 0 else {}
    grey = 1.0 * mask if seed % 2 else None
    return sp.measure_ridges(
        mask, spacing=spacing, intensity_image=grey, **options
    ), rng


def labels_for(network, rng):
    return np.digitize(field(network.skeleton.shape, 5, rng), [-0.7, 0, 0.8]) + 1


def points_in(network, rng, count):
    shape = network.skeleton.shape
    return rng.integers(0, shape, (count, len(shape)))


STEPS = {
    "select": lambda n, rng: n.select(rng.random(len(n.paths)) < 0.7),
    "nothing": lambda n, rng: n.select(np.zeros(len(n.paths), bool)),
    "within": lambda n, rng: n.within(labels_for(n, rng) > 1),
    "checkered": lambda n, rng: n.within(rng.random(n.skeleton.shape) < 0.8),
    "tree": lambda n, rng: n.tree(points_in(n, rng, rng.integers(0, 4))),
    "bodies": lambda n, rng: n.tree(ndimage.label(labels_for(n, rng) == 4)[0]),
    "filaments": lambda n, rng: n.filaments(),
    "pickle": lambda n, rng: pickle.loads(pickle.dumps(n)),
}
steps = st.lists(st.sampled_from(sorted(STEPS)), max_size=3)


def after(spacing, seed, names):
    network, rng = scene(spacing, seed)
    for name in names:
        network = STEPS[name](network, rng)
    return network, rng


@some
@given(spacings, seeds, steps)
def test_any_result_is_a_whole_network(spacing, seed, names):
    network, rng = after(spacing, seed, names)
    table, points, row = network.branches, network.points, network.summary()
    count = len(network.paths)
    assert {len(column) for column in table.values()} == {count}
    assert_allclose(
        np.bincount(points["branch"], points["step"], count), table["length"]
    )
    assert np.isfinite([*points.values()]).all()
    assert (row["junctions"], row["endpoints"]) == (
        len(network.junctions),
        len(network.endpoints),
    )
    places = np.transpose([network.nodes[f"coord_{a}"] for a in range(len(spacing))])
    for curve, path, *ends in zip(
        network.curves, network.paths, table["start"], table["end"], strict=True
    ):
        assert_allclose(curve[[0, -1]], places[ends], atol=1e-3)
        assert abs(np.diff(path, axis=0)).max() <= 1
    image = rng.random(network.skeleton.shape)
    assert [len(p) for p in network.profiles(image, 1)] == list(
        map(len, network.curves)
    )
    assert network.label_branches(image < 2).max() <= count
    assert network.to_networkx().number_of_edges() == count
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*cut open")
        network.to_swc(text := io.StringIO())
    assert text.getvalue().count("\n") >= 2 + len(points["step"]) - count
    if len(spacing) == 2:
        assert len(network.__geo_interface__["features"]) == count


@some
@given(spacings, seeds, steps)
def test_keeping_everything_changes_nothing(spacing, seed, names):
    network, _ = after(spacing, seed, names)
    rows = np.arange(len(network.paths))
    for same in network.select(rows >= 0), network.within(network.skeleton >= 0):
        assert_equal(same.branches, network.branches | {"source": rows})
        for name in "skeleton", "paths", "curves", "junctions", "endpoints":
            assert_equal(getattr(same, name), getattr(network, name))


@some
@given(spacings, seeds, steps)
def test_regions_add_up_and_are_summaries(spacing, seed, names):
    network, rng = after(spacing, seed, names)
    labels = labels_for(network, rng)
    table = network.regions(labels)
    assert table["total_length"].sum() == pytest.approx(network.total_length)
    for index, label in enumerate(table.pop("label")):
        row = {key: column[index] for key, column in table.items()}
        assert row == pytest.approx(network.summary(labels == label), nan_ok=True)
    inside = network.within(labels == label).summary()
    for key in "length_density", "area_fraction":
        inside[key] /= np.mean(labels == label)
    assert row == pytest.approx(inside, nan_ok=True)


@some
@given(spacings, seeds)
def test_the_length_in_a_region_is_that_of_the_steps_in_it(spacing, seed):
    network, rng = scene(spacing, seed)
    mask, inside = labels_for(network, rng) > 2, 0
    shares = (np.arange(200)[:, None, None] + 0.5) / 200
    for curve in network.curves:
        way = np.diff(curve, axis=0)
        pixels = np.floor(curve[:-1] + shares * way + 0.500001).astype(int)
        held = mask[tuple(pixels.clip(0, np.subtract(mask.shape, 1)).T)].mean(axis=1)
        inside += held @ np.linalg.norm(way * spacing, axis=1)
    assert network.within(mask).total_length == pytest.approx(inside, abs=0.1)


@some
@given(spacings, seeds, st.integers(1, 4))
def test_a_tree_keeps_the_length_and_takes_the_shortest_ways(spacing, seed, roots):
    nx = pytest.importorskip("networkx")
    network, rng = scene(spacing, seed)
    nodes = rng.permutation(len(network.nodes["degree"]))[:roots]
    places = np.transpose([network.nodes[f"coord_{a}"] for a in range(len(spacing))])
    places = places[nodes].clip(0, np.subtract(network.skeleton.shape, 1))
    tree = network.tree(places)
    table = tree.branches
    assert tree.total_length == pytest.approx(network.total_length)
    assert tree.select(table["root"] >= 0).summary()["loops"] == 0
    child = np.flatnonzero(table["parent"] >= 0)
    parent = table["parent"][child]
    assert_equal(table["start"][child], table["end"][parent])
    assert_equal(table["root"][child], table["root"][parent])
    assert_equal(table["depth"][child], table["depth"][parent] + 1)
    assert_allclose(
        table["distance"][child], (table["distance"] + table["length"])[parent]
    )

    # The distances, against a search on the points of the curves as they were.
    graph = nx.Graph()
    parts = network.branches["network"]
    for curve, part in zip(network.curves, parts, strict=True):
        names = [(part, *point) for point in curve.round(6)]
        lengths = np.linalg.norm(np.diff(curve, axis=0) * spacing, axis=1)
        graph.add_weighted_edges_from(zip(names, names[1:], lengths, strict=False))
    starts = [
        (parts[source], *curve[0].round(6))
        for curve, source in zip(tree.curves, table["source"], strict=True)
    ]
    sources = {starts[row] for row in np.flatnonzero(table["depth"] == 0)}
    found = nx.multi_source_dijkstra_path_length(graph, sources) if sources else {}
    expected = [found.get(start, np.nan) for start in starts]
    assert_allclose(table["distance"], expected, atol=1e-4)


def test_a_chunked_network_stays_lazy():
    mask = np.zeros((60, 150), bool)
    mask[8:13] = mask[10:, 70:74] = True
    lazy, plain = spd.measure_ridges(da.from_array(mask, 40)), sp.measure_ridges(mask)
    for step in STEPS.values():
        ours, theirs = (step(n, np.random.default_rng(1)) for n in (lazy, plain))
        assert_allclose(ours.skeleton.compute(), theirs.skeleton)
