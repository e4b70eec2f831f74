"""
The contour length of DNA
=========================

`skimage_paths.data.dna` (Appleton and Talbot; CeCILL-B) shows a strand that crosses
itself, among spots as dark as it is. `~skimage_paths.RidgeNetwork.filaments` follows it
through the crossings. Where its mask splits and joins again, it cannot tell which side
of the bubble is the strand, and starts a new filament. The strand also leaves the
picture, so its length is a lower bound.
"""

import matplotlib.pyplot as plt
import pandas as pd

import skimage_paths as sp

image = sp.data.dna()
mask = sp.segment_ridges(image)
strands = sp.measure_ridges(mask, min_branch_length=30).filaments(max_angle=1.5)

figure, ax = plt.subplots(figsize=(11, 3.7), layout="constrained")
ax.imshow(image, cmap="gray", vmin=-255)
for curve, length in zip(strands.curves, strands.branches["length"], strict=True):
    ax.plot(curve[:, 1], curve[:, 0], linewidth=2, label=f"{length:.0f} pixels")
ax.set_axis_off()
ax.legend(loc="lower center")
plt.show()

pd.DataFrame(strands.branches)[
    ["length", "width", "curvature", "touches_border"]
].round(3)

# %%
# `~skimage_paths.RidgeNetwork.profiles` straightens the strand, and reads its grey
# values along the middle.

longest = strands.select(strands.branches["length"] == strands.branches["length"].max())
(straight,) = longest.profiles(image, distance=20)
(profile,) = longest.profiles(image)
along = longest.points["distance"]

figure, axes = plt.subplots(2, figsize=(11, 3.2), sharex=True, layout="constrained")
axes[0].imshow(straight.T, "gray", extent=(0, along[-1], -20.5, 20.5), aspect="auto")
axes[0].set_ylabel("Across")
axes[1].plot(along, profile, linewidth=1)
axes[1].set(xlabel="Distance along the strand (pixels)", ylabel="Grey value")
plt.show()
