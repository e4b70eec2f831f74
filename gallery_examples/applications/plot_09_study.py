"""
A small study, in one table
===========================

A mask depends on no statistic of its image, so the numbers of different images can be
compared. `~skimage_paths.RidgeNetwork.summary` gives one row for each. Here the samples
of two generated groups differ in the width of their fibres, and each has its own
exposure.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import skimage_paths as sp

rng, rows = np.random.default_rng(0), []
figure, axes = plt.subplots(2, 4, figsize=(11, 5.8), layout="constrained")
for group, width, panels in zip(["control", "treated"], [4, 6], axes, strict=True):
    for sample, ax in enumerate(panels, 1):
        image, _ = sp.data.fibres(
            (256, 256), count=5, width=width, curvature=0.015, gap_fraction=0, rng=rng
        )
        image = image * rng.uniform(0.3, 3)
        mask = sp.segment_ridges(image, black_ridges=False)
        network = sp.measure_ridges(mask, spacing=0.25)  # micrometres
        rows.append({"group": group, "sample": sample, **network.summary()})

        ax.imshow(image, cmap="gray")
        for curve in network.curves:
            ax.plot(curve[:, 1], curve[:, 0], color="tab:red", linewidth=1)
        ax.set(title=f"{group} {sample}", xticks=[], yticks=[])
plt.show()

# %%
# The true widths are 1 and 1.5 micrometres.

pd.DataFrame(rows).round(3)
