"""The width at each point of the centre lines, and the points at which it is known."""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..geometry.curves import STAIRS, TINY, Curves
from ..geometry.sections import cut_sections
from ..geometry.solid import Solid
from .centre_lines import CentreLines, smoothing

#: A section with a ray under this share of its radius meets a pit that hides the rest.
PIT = 0.15
#: A swelling starts at the first multiple of a branch's own radius. If it reaches the
#: second, and is under `BODY_LENGTH` of its widths long, it is a body.
SWELLING, BODY, BODY_LENGTH = 1.5, 2, 1.5


class Widths(NamedTuple):
    """A value for each point."""

    radii: Array
    #: Whether the section holds all of this ridge and nothing else.
    clear: Array
    #: Whether the border of the image cuts it.
    cut: Array
    #: Whether it lies in a gap of the mask that was bridged.
    gap: Array


def measure_widths(solid: Solid, lines: CentreLines, bridged: Array) -> Widths:
    """Measure where sections are clear, and interpolate elsewhere."""
    curves = lines.curves
    found = cut_sections(solid, curves)
    # Both points of a core that lies between them count.
    margins = lines.margins[:, curves.owners] - solid.step / 2
    core = (curves.from_ends >= margins).all(axis=0) & found.bounded & ~bridged
    core &= found.shortest >= PIT * found.radii
    clear = core & ~curves.near(found.cut, solid.step + TINY)
    # A ridge that lies all along the border is as wide as what is left of it.
    known = np.where(curves.reduce(np.logical_or, clear)[curves.owners], clear, core)

    sigmas = smoothing(solid.lattice, curves).min(axis=0)
    weights = np.maximum(curves.blur(known, sigmas), TINY)
    broad = curves.blur(known * found.radii, sigmas) / weights
    # A change that is larger than the steps of the outline is real, and stays sharp.
    detail = curves.denoise(known * (found.radii - broad), solid.step)
    radii = broad + detail * (1 - 1 / (1 + (detail / (STAIRS * solid.grain)) ** 4))
    radii = np.maximum(curves.fill(radii, known, curves.radii), 0.5)
    cut = found.cut.copy()
    cut[curves.ends] |= solid.at_border(curves.points[curves.ends], solid.step / 2)
    return Widths(radii, clear, cut, bridged & ~solid.holds(curves.points))


def find_bodies(curves: Curves) -> Array:
    """Tell which points lie in a blob on a ridge, such as the body of a cell."""
    own = curves.own_radii[curves.owners]
    swollen = curves.radii > SWELLING * own
    changes = np.r_[True, (np.diff(swollen) != 0) | (np.diff(curves.owners) != 0)]
    starts, stretch = np.flatnonzero(changes), np.cumsum(changes) - 1
    peaks = np.maximum.reduceat(curves.radii, starts)[stretch]
    lengths = (np.maximum.reduceat(curves.arc, starts) - curves.arc[starts])[stretch]
    return swollen & (peaks > BODY * own) & (lengths < BODY_LENGTH * 2 * peaks)
