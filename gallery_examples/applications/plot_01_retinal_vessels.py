"""
Retinal vessels, from photograph to table
=========================================

The filters of Sato and Frangi judge each pixel by the curvature around it, so grain
that looks like a scrap of line responds too. `~skimage_paths.path_ridges` also asks
that the line go on, which leaves a cleaner background between the vessels.

The image is the green channel of the scikit-image retina at half size, with added
noise. The three responses have different units, so each is shown from 0 to its own 97th
percentile.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from skimage import data, filters, morphology, transform

from skimage_paths import measure_ridges, path_ridges, segment_ridges

green = transform.downscale_local_mean(data.retina()[300:1100, 250:1250, 1], 2)
image = green + np.random.default_rng(0).normal(0, 3, green.shape)

sigmas = [1, 2, 3]
responses = {
    "skimage.filters.sato": filters.sato(image, sigmas),
    "skimage.filters.frangi": filters.frangi(image, sigmas),
    "skimage_paths.path_ridges": path_ridges(image),
}
figure, axes = plt.subplots(2, 2, figsize=(10, 8.5), layout="constrained")
axes[0, 0].imshow(image, cmap="gray", vmin=40, vmax=140)
axes[0, 0].set_title("Green channel, with noise")
for ax, (title, response) in zip(axes.flat[1:], responses.items(), strict=True):
    ax.imshow(response, cmap="gray", vmin=0, vmax=np.percentile(response, 97))
    ax.set_title(title)
for ax in axes.flat:
    ax.set_axis_off()

# %%
# A map is only a step. Here is the whole job on the whole photograph. The `mask` keeps
# the black surround out of it, and its blurred rim.

green = data.retina()[..., 1]
field = morphology.isotropic_erosion(data.retina()[..., 0] > 40, 6)
vessels = segment_ridges(green, mask=field)
network = measure_ridges(vessels, intensity_image=green)

figure, axes = plt.subplots(1, 2, figsize=(12, 5.9), layout="constrained")
axes[0].imshow(vessels, cmap="gray")
network.plot(green, axes[1])
for ax, title in zip(axes, ["segment_ridges", "measure_ridges"], strict=True):
    ax.set_title(title)
    ax.set_axis_off()
plt.show()

# %%
# The longest branches, in pixels:

pd.DataFrame(network.branches).nlargest(8, "length").round(2)

# %%
# `~skimage_paths.RidgeNetwork.regions` gives a row for each ring around the optic disc,
# which is the brightest spot. The vessels get thinner and sparser away from it.

disc = np.unravel_index(filters.gaussian(green, 25).argmax(), green.shape)
away = np.hypot(*(np.indices(green.shape) - np.reshape(disc, (2, 1, 1))))
rings = np.digitize(away, [100, 250, 400, 600, 850]) * field
by_ring = pd.DataFrame(network.regions(rings)).set_index("label")

figure, axes = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
network.within(rings > 0).plot(green, axes[0])
axes[0].contour(rings, np.arange(5) + 0.5, colors="white", linewidths=0.7)
axes[0].set_axis_off()
axes[1].bar(by_ring.index, 100 * by_ring["area_fraction"])
axes[1].set(xlabel="Ring, from the disc outwards", ylabel="Area of vessels (%)")
plt.show()

by_ring[["total_length", "length_density", "median_width", "tortuosity"]].round(3)
