"""Close the short gaps over which the probability sags but keeps its crest."""

import numpy as np

from .._core.checks import Array
from .._grid.neighbours import neighbour_offsets, neighbour_steps

#: A bridge reaches this many pixels to either side of its crest.
SPAN = 3
#: The crest is this many times as high as what lies two pixels to its sides.
FALL = 2.5


def find_bridges(probability: Array, likely: Array, possible: float) -> Array:
    """Return the `likely` pixels, and the possible ones on a bridge between them.

    A bridge is a run of possible pixels along an axis or a diagonal, from one likely
    pixel to another. It passes a pixel that is higher than its neighbours across the
    run, as one between two ridges side by side does not.
    """
    padded = np.pad(probability, SPAN)
    values, given = padded.ravel(), np.pad(likely, SPAN)
    room = given.copy()
    steps = np.array(neighbour_steps(padded.ndim))
    offsets = neighbour_offsets(padded)
    pixels = np.flatnonzero(values > possible)
    for step, offset in zip(
        steps[len(steps) // 2 :], offsets[len(steps) // 2 :], strict=True
    ):
        crests = pixels
        for across in offsets[steps @ step == 0]:
            crests = crests[values[crests] > FALL * values[crests + 2 * across]]
            crests = crests[values[crests] > values[crests + across]]
        runs = crests + offset * np.outer(np.arange(1, SPAN + 1), [-1, 1])[..., None]
        ends = np.logical_and.accumulate(values[runs] > possible) & given.flat[runs]
        spanned = np.logical_or.accumulate(ends[::-1])[::-1]
        bridges = spanned[0].all(axis=0)
        room.flat[crests[bridges]] = room.flat[runs[spanned & bridges]] = True
    return room[(slice(SPAN, -SPAN),) * padded.ndim]
