"""Find where the ends of two fibres overlap, so that the mask shows them as one.

There the line is too wide or has a kink, and its two sides are clean arcs that do not
continue each other.
"""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..geometry.curves import Curves, arc_misfit, norms

#: A fibre's own radius is this quantile. This many times that, it is two fibres.
OWN_QUANTILE, TOO_WIDE = 0.35, 1.25
#: A kink leaves the chord over this many radii to either side by this share of a
#: radius.
KINK_RADII, KINK = 3, 0.3
#: The points of an arm: the fewest and the most, in radii, and how many are fitted.
SHORTEST_ARM, LONGEST_ARM, ARM_POINTS = 4, 20, 12
#: One arc misses both arms by this share of a radius, and by this many times what an
#: arc of its own misses either.
LEAST_MISFIT, MISFIT_RATIO = 0.15, 2.5
#: An arm that leaves its own arc by more than this share of a radius may do anything.
CLEAN = 0.09


class Seams(NamedTuple):
    """The last clean point before each seam, the first after it, and the radius."""

    before: Array
    after: Array
    radii: Array
    #: The area by which the stretch is wider than one fibre, in squared radii.
    excess: Array


def find_seams(fibres: Curves, clear: Array, gaps: Array, grain: float) -> Seams:
    """Return the stretches of open fibres that may be seams, in order."""
    own = np.maximum(fibres.quantile(fibres.radii, OWN_QUANTILE), grain)[fibres.owners]
    here, (first, last) = np.arange(len(own)), fibres.ends[:, fibres.owners]
    reach = np.minimum(KINK_RADII * own, fibres.from_ends.min(axis=0))
    behind, ahead = (fibres.points_at(fibres.arc + way * reach) for way in (-1, 1))
    kinked = norms((behind + ahead) / 2 - fibres.points) > KINK * own
    odd = kinked | (fibres.radii > TOO_WIDE * own)
    clean = here[clear & ~fibres.near(odd, own) & ~fibres.closed[fibres.owners]]
    # A few clean points between two odd stretches are too few to tell anything.
    starts = np.flatnonzero(np.diff(clean, prepend=-2) > 1)
    sizes = np.diff(starts, append=len(clean))
    clean = clean[np.repeat(sizes, sizes) > 2 * own[clean] / grain]
    places = np.flatnonzero(np.diff(clean) > 1)
    before, after = clean[places], clean[places + 1]
    most = np.ceil(LONGEST_ARM * own[before] / grain).astype(np.intp)
    lengths = np.minimum(
        [
            places - clean.searchsorted(first[before]),
            clean.searchsorted(last[before], "right") - places - 2,
        ],
        most,
    )
    wanted = (lengths > most * SHORTEST_ARM / LONGEST_ARM).all(axis=0)
    shares = np.linspace(0, 1, ARM_POINTS)
    steps = np.rint(lengths[:, wanted, None] * shares).astype(np.intp)
    at = places[wanted, None]
    arms = (
        fibres.points[clean[at - steps[0, :, ::-1]]],
        fibres.points[clean[at + 1 + steps[1]]],
    )
    before, after = before[wanted], after[wanted]
    excess = np.cumsum(
        2
        * clear
        * np.maximum(fibres.radii / own - 1, 0)
        * np.gradient(fibres.arc)
        / own
    )
    seams = Seams(before, after, own[before], excess[after] - excess[before])
    if not len(at):
        return seams
    alone = np.maximum(*map(arc_misfit, arms))
    ratios = arc_misfit(np.concatenate(arms, axis=1)) / np.maximum(
        LEAST_MISFIT * seams.radii, MISFIT_RATIO * alone
    )
    # An arm that reaches over the next seam is spoilt by it, so only the better counts.
    rivals = (np.diff(fibres.owners[before]) == 0) & (
        np.diff(at[:, 0]) < lengths[1, wanted][:-1]
    )
    # At a plain crossing, a fibre that changes its bend has such arms too.
    signs = np.cumsum((odd & clear) | gaps)
    ratios *= signs[after] > signs[before]
    apart = (ratios > 1) & (alone < CLEAN * seams.radii)
    apart[1:] &= ~(rivals & (ratios[:-1] > ratios[1:]))
    apart[:-1] &= ~(rivals & (ratios[1:] > ratios[:-1]))
    return Seams(*(column[apart] for column in seams))
