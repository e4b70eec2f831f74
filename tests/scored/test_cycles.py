import numpy as np
import pytest
from helpers import assert_same, images, negate, picture
from hypothesis import given
from hypothesis import strategies as st
from literal.scores import successors
from scipy import ndimage, sparse

from skimage_paths import Adjacency, cone, cycle_closing, cycle_opening

TRIANGLE = Adjacency([(0, 1), (1, 0), (-1, -1)])
ADJACENCIES = [
    TRIANGLE,
    Adjacency([(0, 1), (0, -1), (1, 0)]),
    Adjacency([(0, 0), (1, 1)]),
    Adjacency.periodic([[[(0, 1)], [(1, 0), (0, 1)]], [[(-1, 0)], [(0, -1), (1, 0)]]]),
    Adjacency([(0, 1), (0, -1), (2, 1), (-2, -1), (1, 0), (-1, 0)]),
    Adjacency.periodic([[(1, 0), (0, 2), (0, -2)], [(-1, 0)]]),
    "sparse",
]


def literal(image, adjacency, length, mask):
    """Take boolean powers of the adjacency matrix at each threshold."""
    following = successors(adjacency, image.shape)
    matrix = np.array(
        [[end in ends for end in following] for ends in following.values()]
    )
    levels = [False, True] if image.dtype == bool else np.unique(image[mask])
    result = image.copy()
    for index, level in enumerate(levels):
        inside = ((image >= level) & mask).ravel()
        steps, walks = matrix & inside & inside[:, None], np.eye(image.size, dtype=bool)
        closed = np.zeros(image.size, bool)
        for _ in range(0 if length else image.size):
            walks = walks @ steps
            closed = walks.diagonal() | closed
        if length:
            closed = np.linalg.matrix_power(steps, length).diagonal()
        result[closed.reshape(image.shape) if index else mask] = level
    return result


@pytest.mark.parametrize("length", [None, 1, 3, 4, 6, 7, 11, 10**9, 3 * 10**17 + 3])
@given(images(2, 2, 6), st.sampled_from(ADJACENCIES), st.integers(0, 2**16))
def test_cycles_match_the_definition(length, image, adjacency, seed):
    rng = np.random.default_rng(seed)
    mask = rng.random(image.shape) < 0.9
    if adjacency == "sparse":
        adjacency = sparse.csr_array(rng.random((image.size,) * 2) < 2 / image.size)
    opened = cycle_opening(image, adjacency, length, mask=mask)
    assert_same(opened, literal(image, adjacency, length, mask))
    assert_same(cycle_opening(opened, adjacency, length, mask=mask), opened)
    assert_same(
        cycle_closing(negate(image), adjacency, length, mask=mask), negate(opened)
    )


@pytest.mark.parametrize("sigma", [0, 1.5])
@pytest.mark.parametrize("levels", [6, 500])
@pytest.mark.parametrize("adjacency", ADJACENCIES[:-1])
def test_larger_images_against_strong_components(adjacency, levels, sigma):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).random((30, 33)), sigma)
    image = ((noise - noise.min()) / np.ptp(noise) * levels).astype(int)
    following = successors(adjacency, image.shape)
    pairs = [(start, end) for start, ends in following.items() for end in ends]
    tails, heads = np.ravel_multi_index(np.transpose(pairs, (2, 1, 0)), image.shape)
    expected = np.zeros(image.size, int)
    for level in np.unique(image):
        on = np.minimum(image.flat[tails], image.flat[heads]) >= level
        graph = sparse.coo_matrix((on[on], (tails[on], heads[on])), (image.size,) * 2)
        labels = sparse.csgraph.connected_components(graph, connection="strong")[1]
        expected[tails[on & (labels[tails] == labels[heads])]] = level
    assert_same(cycle_opening(image, adjacency), expected.reshape(image.shape))


@pytest.mark.parametrize("seed", range(12))
def test_every_length_on_a_graph_with_few_long_cycles(seed):
    rng = np.random.default_rng(seed)
    image, matrix = rng.integers(0, 9, 24).clip(0, 4), np.zeros((24, 24), bool)
    for size in rng.integers(3, 9, 4):
        cycle = rng.choice(24, size, replace=False)
        matrix[cycle, np.roll(cycle, 1)] = True
    graph, mask = sparse.csr_array(matrix), np.ones(24, bool)
    for length in [*range(1, 45), 10**9 + 7]:
        expected = literal(image, graph, length, mask)
        assert_same(cycle_opening(image, graph, length), expected)


def test_a_path_between_two_cycles_is_removed():
    image = picture("""
        #######
        .#....#
    """)
    expected = picture("""
        ##...##
        .#....#
    """)
    assert_same(cycle_opening(image, TRIANGLE), expected)
    assert_same(cycle_opening(image, [TRIANGLE, cone((0, 1))], 6), expected)
    assert not cycle_opening(image, TRIANGLE, 4).any()


def test_an_acyclic_adjacency_keeps_nothing():
    assert_same(cycle_opening([3, 4, 5], cone((1,))), np.array([3, 3, 3]))


def test_bad_arguments():
    with pytest.raises(ValueError, match="length"):
        cycle_opening(np.eye(3), TRIANGLE, 0)
    with pytest.raises(TypeError, match="adjacency"):
        cycle_opening(np.eye(3), None)
