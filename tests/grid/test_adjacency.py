import copy
import pickle

import numpy as np
import pytest
from literal import paths as literal

from skimage_paths import Adjacency, cone, cones

HEXAGONAL = Adjacency.periodic([[(1, -1), (1, 0)], [(1, 0), (1, 1)]])


@pytest.mark.parametrize("ndim", [1, 2, 3, 4])
def test_cones_follow_their_definition(ndim):
    expected = [tuple(literal.cone_steps(d)) for d in literal.directions(ndim)]
    assert [adjacency.offsets for adjacency in cones(ndim)] == expected


def test_footprints_go_both_ways():
    footprint = np.array([[0, 0, 0, 0, 1], [0, 0, 0, 1, 0], [0, 0, 0, 0, 0]], bool)
    adjacency = Adjacency.from_footprint(footprint)
    assert adjacency == Adjacency([(0, 1), (-1, 2), (0, 1)])
    assert adjacency.ndim == 2
    np.testing.assert_array_equal(np.asarray(adjacency), footprint, strict=True)
    np.testing.assert_array_equal(adjacency.reciprocal(), footprint[::-1, ::-1])


@pytest.mark.parametrize("adjacency", [cone((1, 0, -1)), HEXAGONAL])
def test_value_semantics(adjacency):
    assert {adjacency: 1}[pickle.loads(pickle.dumps(adjacency))] == 1
    assert copy.deepcopy(adjacency) == adjacency != adjacency.reciprocal()
    assert adjacency.reciprocal().reciprocal() == adjacency
    with pytest.raises(AttributeError):
        adjacency.offsets = ()


def test_a_stored_pickle_opens():
    stored = b"cskimage_paths\nAdjacency\np0\n(((I0\nI1\ntp1\ntp2\ntp3\nRp4\n."
    assert pickle.loads(stored) == Adjacency([(0, 1)])
    assert b"_adjacency" not in pickle.dumps([cone((1,)), HEXAGONAL])


def test_periodic_tables():
    even, odd = [(1, -1), (1, 0)], [(1, 0), (1, 1)]
    assert Adjacency.periodic([[Adjacency(even)], [odd]]) == HEXAGONAL
    assert Adjacency.periodic({0: even, 1: odd}) == HEXAGONAL
    assert Adjacency.periodic([even, even]) == Adjacency(even)
    assert HEXAGONAL.offsets_at((-1, 8)) == tuple(odd)
    assert HEXAGONAL.reciprocal().offsets_at((0, 0)) == ((-1, -1), (-1, 0))


@pytest.mark.parametrize(
    ("adjacency", "expected"),
    [
        (cone((1, 1, 0)), True),
        (Adjacency([(5, -1), (-4, 1), (0, 1)]), True),
        (Adjacency([(0, 0)]), False),
        (Adjacency([(2,), (-3,)]), False),
        (Adjacency([(0, 1), (1, 0), (-1, -1)]), False),
        (HEXAGONAL, True),
        # Rows run right and left in turn: a cycle needs a way back up.
        (Adjacency.periodic([[(0, 1)], [(0, -1)]]), True),
        (Adjacency.periodic([[(0, 1), (1, 0)], [(0, -1), (1, 0)]]), True),
        (Adjacency.periodic([[(0, 1), (1, 0)], [(0, -1), (-1, 0)]]), False),
    ],
)
def test_is_acyclic(adjacency, expected):
    assert adjacency.is_acyclic is expected


@pytest.mark.parametrize(
    ("make", "argument", "error"),
    [
        (Adjacency, [], ValueError),
        (Adjacency, [(1, 0), (1,)], ValueError),
        (Adjacency, [(0.5, 1)], ValueError),
        (Adjacency, (1, 0), TypeError),
        (Adjacency.from_footprint, np.zeros((3, 3)), ValueError),
        (Adjacency.from_footprint, np.ones((3, 2)), ValueError),
        (Adjacency.periodic, [], ValueError),
        (Adjacency.periodic, {0: [(1,)], 2: [(2,)]}, ValueError),
        (cone, (0, 0), ValueError),
        (cone, (2, 0), ValueError),
        (cones, 0, ValueError),
    ],
)
def test_errors(make, argument, error):
    with pytest.raises(error, match="`"):
        make(argument)


@pytest.mark.parametrize(
    ("position", "error"), [((1,), ValueError), ((1.5, 0), TypeError), (1, TypeError)]
)
def test_a_position_needs_an_integer_per_axis(position, error):
    with pytest.raises(error, match="`position` must be 2 integer"):
        cone((0, 1)).offsets_at(position)
