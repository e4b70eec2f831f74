"""
Whole fibres through their crossings
====================================

A branch ends at every crossing, so the lengths of branches say little about fibres.
`~skimage_paths.RidgeNetwork.filaments` joins the branches that continue each other. The
generated fibres here are all 200 pixels long.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import transform

import skimage_paths as sp

image, _ = sp.data.fibres(
    (560, 560), count=20, gap_fraction=0, length=200, width=4, curvature=0.01, rng=1
)
branches = sp.measure_ridges(sp.segment_ridges(image, black_ridges=False))
fibres = branches.filaments()

figure, axes = plt.subplots(1, 3, figsize=(13.5, 4.6), layout="constrained")
for ax, name, network in zip(
    axes, ["Branches", "Filaments"], [branches, fibres], strict=False
):
    ax.imshow(image, cmap="gray", vmax=2 * image.max())
    for curve in network.curves:
        ax.plot(curve[:, 1], curve[:, 0])
    ax.set(title=f"{len(network.curves)} {name.lower()}", xticks=[], yticks=[])
    # What the border cuts is longer than it looks.
    whole = network.branches["length"][~network.branches["touches_border"]]
    axes[2].hist(whole, np.arange(0, 420, 14), alpha=0.6, label=name)
axes[2].set(xlabel="Length (pixels)", ylabel="Count")
axes[2].legend()
plt.show()

# %%
# Which way do they run? Each row of `~skimage_paths.RidgeNetwork.points` has a
# direction and the length that it stands for. Stretching the sample aligns its fibres.

roses = {}
for name, stretch in ("As they are", 1), ("Stretched to twice the width", 2):
    sample = transform.rescale(image, (1, stretch))
    network = sp.measure_ridges(sp.segment_ridges(sample, black_ridges=False))
    points = network.points
    angles = np.arctan2(-points["direction_0"], points["direction_1"]) % np.pi
    lengths, edges = np.histogram(angles, 12, (0, np.pi), weights=points["step"])
    roses[f"{name}: alignment {network.summary()['alignment']:.2f}"] = lengths

figure, axes = plt.subplots(
    1, 2, figsize=(9, 4.4), subplot_kw={"polar": True}, layout="constrained"
)
for ax, (title, lengths) in zip(axes, roses.items(), strict=True):
    starts = np.r_[edges[:-1], edges[:-1] + np.pi]
    ax.bar(starts, np.tile(lengths, 2), np.pi / 12, align="edge", edgecolor="white")
    ax.set(title=title, yticks=[])
plt.show()
