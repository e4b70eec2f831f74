"""Where a line is one fibre, and where two fibres overlap so that they look like one.

At such a *seam* the line is too wide, and its two sides are clean arcs that do not
continue each other.
"""

import numpy as np

from ..._core.checks import Array
from ..geometry.arms import MISFIT, POINTS, Arms, arm_lengths, fit_arms, sidesteps
from ..geometry.curves import Curves, norms

#: This many times its own radius, a line is two fibres.
TOO_WIDE = 1.15
#: The lengths that an arm may have, in those of `arm_lengths`.
LENGTHS = 12, 5, 2
#: The `sidesteps` from which two arms are two fibres.
SEAM = 2
#: What a wide point counts in an arm, since a fibre may just grow wider; a hidden point
#: counts the square of that.
DOUBTFUL = 0.03


def own_radii(fibres: Curves, grain: float) -> Array:
    """Return the radius of each fibre where it is alone."""
    return np.maximum(fibres.own_radii, grain)


def clean_points(fibres: Curves, clear: Array, grain: float) -> Array:
    """Tell which points show the middle of one fibre."""
    own = own_radii(fibres, grain)[fibres.owners]
    clean = clear & (fibres.radii <= TOO_WIDE * own)
    # A few clean points between two overlaps are too few to tell anything.
    return fibres.near(~fibres.near(~clean, own), own) & clean


def strand_arms(
    fibres: Curves, clear: Array, starts: Array, ways: Array, grain: float
) -> Arms:
    """Return the longest arms that are arcs, from the points `starts` in `ways` of +-1.

    They pass over the points that are not clean, if they have any others.
    """
    clean, owners = clean_points(fibres, clear, grain), fibres.owners[starts]
    passed = np.cumsum(clean + DOUBTFUL * clear + DOUBTFUL**2)
    bounds = fibres.arc[fibres.ends[:, owners]]
    first = np.interp(passed[starts] + ways / 2, passed, fibres.arc)
    first = np.where(first.clip(*bounds) == first, first, fibres.arc[starts])
    unit = ways * arm_lengths(own_radii(fibres, grain), grain)[owners]
    arms, rows = None, np.arange(len(starts))
    for length in LENGTHS:
        last = (first + length * unit).clip(*bounds)
        low, high = np.interp([first[rows], last[rows]], fibres.arc, passed)
        high -= ways[rows] * np.minimum(abs(high - low) / 4, 1)
        arcs = np.interp(np.linspace(low, high, POINTS, axis=-1), passed, fibres.arc)
        found = fit_arms(fibres, arcs, grain)
        arms = arms or found
        for column, values in zip(arms, found, strict=True):
            column[rows] = values
        rows = rows[~_is_arc(found, grain)]
    assert arms is not None
    return arms


def _is_arc(arms: Arms, grain: float) -> Array:
    return arms.misfits < MISFIT * (arms.radii + grain)


def find_seams(fibres: Curves, clear: Array, gaps: Array, grain: float) -> Array:
    """Return the last clean point before what may be a seam, and the first after it."""
    clean = clean_points(fibres, clear, grain)
    points = np.flatnonzero(clean & ~fibres.closed[fibres.owners])
    # At a plain crossing, a fibre that changes its bend has such arms too.
    wide = fibres.radii > TOO_WIDE * own_radii(fibres, grain)[fibres.owners]
    signs = np.cumsum(clear & wide | gaps)[points]
    odd = (np.diff(signs) > 0) & (np.diff(fibres.owners[points]) == 0)
    seams = np.array([points[:-1][odd], points[1:][odd]])
    arms = strand_arms(
        fibres, clear, seams.ravel(), np.repeat([-1, 1], odd.sum()), grain
    )
    sides = map(arms.take, np.arange(seams.size).reshape(2, -1))
    apart = sidesteps(next(sides), next(sides), grain) > SEAM
    chords = norms(arms.points[:, 0] - arms.points[:, -1])
    # A winding fibre has short arcs too.
    telling = _is_arc(arms, grain) & (chords > 2 * arm_lengths(arms.radii, grain))
    return seams[:, apart & telling.reshape(2, -1).all(axis=0)]
