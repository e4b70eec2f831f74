"""
How long is a line at an angle?
===============================

A bar 100 pixels long is turned through 90 degrees, and opened with ever larger lengths
until it vanishes. A fair measure would give 100 at every angle.

`~skimage_paths.path_opening` counts pixels. A thin diagonal line has few of them, and
in a thick one a path gains more by taking a staircase. ``constrained=True`` limits the
staircase. `~skimage_paths.span_opening` measures how far a path gets instead, so its
result depends little on the angle or the width. The band shows its default tolerance.
"""

from bisect import bisect_left
from functools import partial

import matplotlib.pyplot as plt
import numpy as np

import skimage_paths as sp

rows, columns = np.indices((120, 120)) - 59.7
angles = np.arange(0, 91, 3)
openings = {
    "path_opening": sp.path_opening,
    "path_opening, constrained": partial(sp.path_opening, constrained=True),
    "span_opening, tolerance 0": partial(sp.span_opening, tolerance=0),
}


def bar(degrees, width):
    sine, cosine = np.sin(np.deg2rad(degrees)), np.cos(np.deg2rad(degrees))
    along, across = columns * cosine + rows * sine, rows * cosine - columns * sine
    # Scaled so, a width of 1 gives a line that is one pixel thick at every angle.
    return (abs(along) < 50) & (abs(across) < (width - 1 + max(sine, cosine)) / 2)


def longest(opening, image):
    return bisect_left(range(1, 200), True, key=lambda n: not opening(image, n).any())


figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
for ax, width in zip(axes, (1, 5), strict=True):
    for name, opening in openings.items():
        lengths = np.array([longest(opening, bar(angle, width)) for angle in angles])
        (line,) = ax.plot(angles, lengths, label=name)
    ax.fill_between(angles, lengths / 1.1, lengths, color=line.get_color(), alpha=0.2)
    ax.axhline(100, color="0.4", linestyle=":")
    ax.set(title=f"Width {width}", xlabel="Angle (degrees)", xticks=range(0, 91, 15))
axes[0].set_ylabel("Largest length that keeps the bar")
axes[0].legend(loc="upper center")
plt.show()
