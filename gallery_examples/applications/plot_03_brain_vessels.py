"""
Vessels in a two-photon stack
=============================

The slices of `skimage_paths.data.brain_vessels` (Teikari, Santos, Poon and Hynynen
2016) are five times as far apart as their pixels. With `spacing`, every length and
width below is in micrometres. Each panel is a maximum projection.

Long paths fit in tubes, sheets and large blobs alike, but a tube holds them in few
orientations. `~skimage_paths.rorpo` ranks the orientations, and keeps the tubes at
their own contrast. `~skimage_paths.segment_ridges` gives their mask, and
`~skimage_paths.measure_ridges` their branches.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import skimage_paths as sp

stack, spacing = sp.data.brain_vessels()[:, 128:, :384], (5, 0.994, 0.994)

tubes = sp.rorpo(stack, 40, spacing=spacing)
vessels = sp.segment_ridges(stack, black_ridges=False, spacing=spacing)
network = sp.measure_ridges(vessels, spacing=spacing)

figure, axes = plt.subplots(2, 2, figsize=(10.5, 10), layout="constrained")
axes[0, 0].imshow(stack.max(axis=0), cmap="gray", vmax=150)
axes[0, 1].imshow(tubes.max(axis=0), cmap="gray", vmax=75)
axes[1, 0].imshow(vessels.max(axis=0), cmap="gray")
network.plot(np.minimum(stack, 150), axes[1, 1])
titles = ["Stack", "rorpo", "segment_ridges", "measure_ridges"]
for ax, title in zip(axes.flat, titles, strict=True):
    ax.set(title=title, xticks=[], yticks=[])
plt.show()

# %%
# The length of vessel in a volume of tissue, and the longest branches:

cubic_mm = stack.size * np.prod(spacing) / 1e9
print(f"{network.total_length / 1e3 / cubic_mm:.0f} mm of vessel in each cubic mm")
pd.DataFrame(network.branches).nlargest(8, "length").round(2)
