"""A skeleton as nodes joined by chains of pixels, and the edits that simplify it."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise

import numpy as np

from ..._core.checks import Array
from ..geometry.curves import Curves


@dataclass(eq=False, slots=True)
class Node:
    """An end or a junction. A loop is twice among its `edges`.

    `radius` is how far the mask goes on past an end, or the branches stay fused.
    """

    pixel: int
    radius: float
    edges: list["Edge"] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Edge:
    """The pixels from the node `head` to the node `tail`, both included."""

    head: Node
    tail: Node
    pixels: deque[int]
    length: float

    def turn_from(self, node: Node) -> None:
        """Make `node` the head."""
        if self.head is not node:
            self.head, self.tail = self.tail, self.head
            self.pixels.reverse()

    def pixels_from(self, node: Node) -> Iterable[int]:
        """Return the pixels in the order that starts at `node`."""
        return self.pixels if self.head is node else reversed(self.pixels)

    @property
    def is_ring(self) -> bool:
        """Whether this is a loop that meets no other edge."""
        return self.head is self.tail and len(self.head.edges) == 2

    @property
    def is_spur(self) -> bool:
        """Whether this runs from a junction to a free end."""
        return (len(self.head.edges) == 1) != (len(self.tail.edges) == 1)

    @property
    def is_link(self) -> bool:
        """Whether this joins two junctions."""
        degree = min(len(self.head.edges), len(self.tail.edges))
        return degree > 2 and self.head is not self.tail


class SkeletonGraph:
    """Edges over skeleton pixels, which are row numbers of three arrays.

    `radii` are those of round cross-sections of equal area, and `extents` half the
    greatest diameters.
    """

    def __init__(self, points: Array, radii: Array, extents: Array) -> None:
        self.points, self.radii, self.extents = points, radii, extents
        self.edges: dict[Edge, None] = {}  # a set that keeps its order
        self._count = len(points)

    def add_points(self, points: Array, radius: float) -> list[int]:
        """Return the numbers of new pixels, which need not lie on the grid."""
        new = slice(self._count, self._count + len(points))
        if new.stop > len(self.points):
            self.points, self.radii, self.extents = (
                np.resize(old, (2 * new.stop, *old.shape[1:]))
                for old in (self.points, self.radii, self.extents)
            )
        self.points[new], self.radii[new], self.extents[new] = points, radius, radius
        self._count = new.stop
        return list(range(new.start, new.stop))

    def places(self, pixels: Iterable[int]) -> Array:
        """Return the points of some pixels."""
        return self.points.take(list(pixels), 0)

    def split(self, edge: Edge, indices: list[int]) -> list[Node]:
        """Return nodes at the rising `indices` of an edge's pixels; cut it there."""
        whole, last = list(edge.pixels), len(edge.pixels) - 1
        nodes = {
            index: Node(whole[index], self.radii[whole[index]])
            for index in [0, *indices, last]
        } | {0: edge.head, last: edge.tail}
        self.remove(edge)
        for first, second in pairwise(nodes):
            pixels, share = whole[first : second + 1], (second - first) / last
            self.add(nodes[first], nodes[second], pixels, share * edge.length)
        return [nodes[index] for index in indices]

    def add(self, head: Node, tail: Node, pixels: Iterable[int], length: float) -> Edge:
        """Join two nodes."""
        edge = Edge(
            head, tail, pixels if isinstance(pixels, deque) else deque(pixels), length
        )
        self.edges[edge] = None
        head.edges.append(edge)
        tail.edges.append(edge)
        return edge

    def add_dot(self, node: Node) -> None:
        """Give a node that has no edge one of no length."""
        self.add(node, Node(node.pixel, node.radius), [node.pixel] * 2, 0.0)

    def remove(self, edge: Edge) -> None:
        """Remove an edge and leave its nodes as they are."""
        del self.edges[edge]
        edge.head.edges.remove(edge)
        edge.tail.edges.remove(edge)

    def dissolve(self, node: Node) -> Edge | None:
        """If just two edges meet at `node`, replace them with one and return it."""
        if len(node.edges) != 2 or node.edges[0].is_ring:
            return None
        # The longer one grows, so that a branch with many bumps takes linear time.
        short, long = sorted(node.edges, key=lambda edge: len(edge.pixels))
        self.remove(short)
        self.remove(long)
        short.turn_from(node)
        added, length = islice(short.pixels, 1, None), short.length + long.length
        if long.head is node:
            long.pixels.extendleft(added)
            return self.add(short.tail, long.tail, long.pixels, length)
        long.pixels.extend(added)
        return self.add(long.head, short.tail, long.pixels, length)

    def contract(self, link: Edge) -> None:
        """Replace two junctions with one, halfway along the `link` between them."""
        self.remove(link)
        middle, half = len(link.pixels) // 2, link.length / 2
        radius = max(link.head.radius, link.tail.radius) + half
        merged = Node(link.pixels[middle], radius)
        whole = list(link.pixels)
        leads = whole[middle:0:-1], whole[middle:-1]
        for node, lead in zip((link.head, link.tail), leads, strict=True):
            while node.edges:
                edge = node.edges[0]
                edge.turn_from(node)
                self.remove(edge)
                self.add(merged, edge.tail, [*lead, *edge.pixels], edge.length + half)

    def sort(self) -> None:
        """Turn and order the edges as their ends come in the image."""
        pixels = [node.pixel for node in self.nodes_at_ends()]
        ranks = np.lexsort(self.places(pixels).T[::-1]).argsort().reshape(2, -1)
        edges = list(self.edges)
        for index in np.flatnonzero(ranks[1] < ranks[0]).tolist():
            edges[index].turn_from(edges[index].tail)
        self.edges = {
            edges[index]: None for index in ranks.min(axis=0).argsort().tolist()
        }

    def set_lengths(self, lengths: Array) -> None:
        """Give each edge its length."""
        for edge, length in zip(self.edges, lengths.tolist(), strict=True):
            edge.length = length

    def chains(self, extents: bool = False) -> Curves:
        """Return the pixels of the edges, in order, with their radii or `extents`."""
        pixels = np.fromiter(chain.from_iterable(e.pixels for e in self.edges), np.intp)
        sizes = np.array([len(edge.pixels) for edge in self.edges])
        closed = np.array([edge.is_ring for edge in self.edges])
        radii = (self.extents if extents else self.radii)[pixels]
        return Curves(self.points.take(pixels, 0), radii, sizes, closed)

    def nodes_at_ends(self) -> list[Node]:
        """Return the head of each edge, and then the tail of each."""
        return [edge.head for edge in self.edges] + [edge.tail for edge in self.edges]

    def ends(self) -> "Ends":
        """Describe the nodes at the ends of the edges."""
        nodes = self.nodes_at_ends()
        numbers: dict[Node, int] = {}
        return Ends(
            np.reshape([numbers.setdefault(n, len(numbers)) for n in nodes], (2, -1)),
            np.reshape([len(node.edges) for node in nodes], (2, -1)),
            np.reshape([node.radius for node in nodes], (2, -1)),
        )


@dataclass(frozen=True, eq=False)
class Ends:
    """The number, degree and radius of the node at each end: arrays of (2, edges)."""

    nodes: Array
    degrees: Array
    radii: Array

    def total(self, values: Array) -> Array:
        """Sum a value of each end over its node, and return the sum at each end."""
        nodes, columns = self.nodes.ravel(), values.reshape(self.nodes.size, -1).T
        sums = [np.bincount(nodes, column)[nodes] for column in columns]
        return np.transpose(sums).reshape(values.shape)
