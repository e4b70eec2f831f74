"""
Neurites for each cell
======================

`~skimage_paths.RidgeNetwork.tree` gives each branch to the cell body that is nearest
along the network, and counts its order from there. Where the neurites of two cells
touch, they are parted half way. The culture here is generated.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from skimage import draw, filters, measure, morphology

import skimage_paths as sp

rng, cells = np.random.default_rng(2), np.zeros((460, 760))


def grow(place, angle, forks):
    for _ in range(rng.integers(40, 65)):
        angle += rng.normal(0, 0.04)
        place = place + np.array([np.cos(angle), np.sin(angle)])
        cells[draw.disk(place, 1.8, shape=cells.shape)] = 1
    for turn in (-0.5, 0.5) if forks else ():
        grow(place, angle + turn, rng.integers(max(forks - 2, 0), forks))


for centre, count in ((170, 160), 4), ((300, 400), 3), ((180, 610), 5):
    cells[draw.disk(centre, 17)] = 1
    for angle in np.linspace(0, 2 * np.pi, count, endpoint=False) + rng.random():
        grow(np.array(centre), angle, 2)
image = filters.gaussian(cells, 0.8) + rng.normal(0, 0.05, cells.shape)

# %%
# The bodies are what an opening leaves.

somas = measure.label(morphology.opening(image, morphology.disk(8)) > 0.5)
mask = sp.segment_ridges(image, black_ridges=False) | (somas > 0)
tree = sp.measure_ridges(mask, spacing=0.5).tree(somas)  # micrometres
branches = pd.DataFrame(tree.branches)
by_cell = branches.pivot_table("length", "root", "strahler", "sum", margins=True)

figure, axes = plt.subplots(1, 2, figsize=(13, 3.9), layout="constrained")
for ax, column in zip(axes, ["root", "strahler"], strict=True):
    tree.plot(image, ax, color=column).set_axis_off()
    ax.images[0].set(cmap="gray_r", clim=(0, 4))
plt.show()

# %%
# The length of each cell's neurites, by Strahler order:

by_cell.round()
