"""
Whole fibres through their crossings
====================================

A branch ends at every crossing, so the lengths of branches say little about fibres.
`~skimage_paths.RidgeNetwork.filaments` joins the branches that continue each other. The
generated fibres here are all 200 pixels long.
"""

import matplotlib.pyplot as plt
import numpy as np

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
