"""
Cracks in concrete
==================

A hairline crack is no darker than the stains around it, only longer, and it is broken
too. The photograph is `skimage_paths.data.concrete`, from the UAV75 data set (Benz,
Debus, Ha and Rodehorst 2019; GPL-3.0).

A black top-hat shows all that is dark and thin. `~skimage_paths.path_opening` removes
the grain from that, but also the pieces of crack between its breaks.
`~skimage_paths.robust_path_opening` and `~skimage_paths.generalized_path_opening` step
over the breaks, at the price of some grain.
"""

import matplotlib.pyplot as plt
import pandas as pd
from skimage import filters, morphology

import skimage_paths as sp

photograph = sp.data.concrete()
green = photograph[..., 1]
smooth = filters.gaussian(green, 1, preserve_range=True).round().astype("uint8")
thin = morphology.black_tophat(smooth, morphology.disk(3))

panels = {
    "Top-hat": thin,
    "Path opening, length 150": sp.path_opening(thin, 150),
    "Robust: gaps up to 3": sp.robust_path_opening(thin, 150, 3),
    "Generalized: fill 0.9": sp.generalized_path_opening(thin, 150, 0.9),
}
figure, axes = plt.subplots(1, 4, figsize=(13, 3.6), layout="constrained")
for ax, (title, result) in zip(axes, panels.items(), strict=True):
    ax.imshow(result, cmap="gray", vmin=2, vmax=10)
    ax.set(title=title, xticks=[], yticks=[])

# %%
# The whole job needs no top-hat and no threshold. A `length` of 100 pixels passes over
# the streaks of dirt, and `max_gap` mends the breaks in the cracks.

# sphinx_gallery_thumbnail_number = 2
cracks = sp.segment_ridges(green, length=100)
network = sp.measure_ridges(cracks, max_gap=10)

figure, axes = plt.subplots(1, 3, figsize=(13, 4.4), layout="constrained")
axes[0].imshow(photograph)
axes[1].imshow(cracks, cmap="gray")
network.plot(photograph, axes[2])
for ax, title in zip(
    axes, ["Concrete", "segment_ridges", "measure_ridges"], strict=True
):
    ax.set(title=title, xticks=[], yticks=[])
plt.show()

# %%
# Each connected crack is one ``network``. The longest, in pixels:

branches = pd.DataFrame(network.branches)
branches.groupby("network").agg(
    length=("length", "sum"),
    max_width=("max_width", "max"),
    branches=("length", "size"),
).nlargest(5, "length").round(1)
