"""The one model of the end of a curve: an arc through its last stretch, the *arm*.

Junctions lie where arms meet, gaps are bridged and fibres are followed where one arc
continues another, and hidden tips are looked for along that arc.
"""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from .curves import TINY, Curves, angles, dot, norms, unit

#: An arm is this many radii long, and as many pixels more. Over less, the roughness of
#: the outline would turn it.
ARM_RADII = 4
#: The points of an arm that are fitted.
POINTS = 12
#: The error of a centre line, in pixels. An arm that bends by less is straight.
NOISE = 0.8
#: Each of these costs 1: a turn, a misfit of one arc in radii, and a ratio of widths.
TURN, MISFIT, WIDTH_RATIO = np.radians(30), 0.06, 1.6


class Arms(NamedTuple):
    """Arcs, in arrays whose first axes are those of the ends."""

    #: The points that were fitted, from the end inwards, and their rms misfit.
    points: Array
    misfits: Array
    #: The first of them on the arc, the outward tangent there, and the curvature.
    places: Array
    tangents: Array
    bends: Array
    radii: Array

    def take(self, index: Array | tuple[Array, ...]) -> "Arms":
        """Return some of the arms."""
        return Arms(*(column[index] for column in self))

    def ahead(self, distances: Array) -> tuple[Array, Array]:
        """Return the points and the tangents of the arcs, `distances` further out."""
        along = distances[..., None]
        turns = along * norms(self.bends)[..., None]
        sines, halves = (along * np.sinc(turns / n / np.pi) for n in (1, 2))
        points = self.places + sines * self.tangents + halves**2 / 2 * self.bends
        return points, np.cos(turns) * self.tangents + sines * self.bends


def arm_lengths(radii: Array, grain: float) -> Array:
    """Return how much of a curve gives its direction."""
    return ARM_RADII * (radii + grain)


def end_arms(curves: Curves, grain: float) -> Arms:
    """Return arms that can aim far: twice as long, and clear of the junction or cap."""
    radii = np.tile(curves.mean(curves.radii), (2, 1))
    near = np.minimum(radii, curves.lengths / 4)
    return fit_ends(curves, near, 2 * arm_lengths(radii, grain), grain)


def fit_ends(curves: Curves, near: Array, lengths: Array, grain: float) -> Arms:
    """Return an arm for each end, from `near` it to at most the other's start."""
    far = np.minimum(near + lengths, curves.lengths - near[::-1])
    along = np.linspace(near, far, POINTS, axis=-1) * [[[1]], [[-1]]]
    return fit_arms(curves, curves.arc[curves.ends][..., None] + along, grain)


def fit_arms(curves: Curves, arcs: Array, grain: float) -> Arms:
    """Fit an arc to each row of values of `Curves.arc`."""
    points = curves.points_at(arcs)
    misses = _off_arc(points)
    first, middle, last = (
        points[..., i, :] - misses[..., i, :] for i in (0, POINTS // 2, -1)
    )
    chord, inner = first - last, first - middle
    along = unit(chord)
    sag = inner - dot(inner, along) * along
    inner -= sag / (1 + (norms(sag)[..., None] / (NOISE * grain)) ** 4)
    # Inverted about its first point, a circle is a line along its tangent there.
    squares = np.maximum(dot(chord, chord), TINY)
    tangents = unit(inner / np.maximum(dot(inner, inner), TINY) - chord / squares)
    tangents = np.where(dot(tangents, along) > 0, tangents, along)
    bends = 2 * (dot(chord, tangents) * tangents - chord) / squares
    radii = np.median(np.interp(arcs, curves.arc, curves.radii), axis=-1)
    return Arms(points, _rms(misses), first, tangents, bends, radii)


def continuation(first: Arms, second: Arms, grain: float) -> tuple[Array, Array]:
    """Return by what angle one arm turns into another, and the cost of that pair."""
    halves = norms(first.places - second.places) / 2
    (here, leaving), (there, back) = first.ahead(halves), second.ahead(halves)
    room = halves + 2 * (np.minimum(first.radii, second.radii) + grain)
    along = unit(leaving - back)
    aside = norms(there - here - dot(there - here, along) * along)
    turns = np.maximum(angles(leaving, -back), 2 * np.arctan2(aside, 2 * room))
    turns[dot(second.places - first.places, along)[..., 0] < -room] = np.pi
    ratios = np.log(first.radii / second.radii) / np.log(WIDTH_RATIO)
    # A winding fibre fits no arc, so a large misfit says little more than a small one.
    misfits = np.log1p(sidesteps(first, second, grain) ** 2) / 2
    return turns, (turns / TURN) ** 2 + misfits + ratios**2


def match(pairs: Array, costs: Array) -> Array:
    """Return the columns of `pairs` to take, cheapest first, with no end twice."""
    order, chosen, taken = np.argsort(costs, kind="stable"), [], set[int]()
    for index, pair in zip(order.tolist(), pairs.T[order].tolist(), strict=True):
        if taken.isdisjoint(pair):
            chosen.append(index)
            taken.update(pair)
    return np.array(chosen, np.intp)


def sidesteps(first: Arms, second: Arms, grain: float) -> Array:
    """Return by how much one arc misses two arms, over what chance would give."""
    points = np.concatenate([first.points[..., ::-1, :], second.points], axis=-2)
    chance = MISFIT * (np.minimum(first.radii, second.radii) + grain)
    return _rms(_off_arc(points)) / chance


def _rms(misses: Array) -> Array:
    return np.sqrt(dot(misses, misses)[..., 0].mean(axis=-1))


def _off_arc(points: Array) -> Array:
    """Return the way to each of a row of points from the arc that fits them best."""
    offsets = points - points.mean(axis=-2, keepdims=True)
    along = unit(points[..., -1:, :] - points[..., :1, :])
    x = dot(offsets, along)
    misses, squares = offsets - x * along, dot(offsets, offsets)

    def without(values: Array, term: Array) -> Array:
        weights = term.swapaxes(-1, -2)
        return values - term * (weights @ values / (weights @ term + TINY))

    # With the squared distance as its last term, the fit is a circle and no parabola.
    squares = without(squares - squares.mean(axis=-2, keepdims=True), x)
    return without(without(misses, x), squares)
