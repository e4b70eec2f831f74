"""
Tutorial: from your own image to a table
========================================

We measure the vessels in a colour photograph, and then in a stack. Cracks and fibres
take the same steps. The :doc:`glossary </glossary>` explains the words.

Choose one channel
------------------

Read your file with ``photo = skimage.io.imread("my_photo.tif")``; here a sample stands
in. Take the channel in which the ridges stand out most, or
``skimage.color.rgb2gray(photo)`` if they are grey. On a retina, that is green.
"""

# sphinx_gallery_thumbnail_number = 3
import csv
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import data

import skimage_paths as sp

photo = data.retina()

_, axes = plt.subplots(1, 3, figsize=(10, 3.5), layout="constrained")
for channel, name in enumerate(["Red", "Green", "Blue"]):
    axes[channel].imshow(photo[..., channel], cmap="gray")
    axes[channel].set(title=name, xticks=[], yticks=[])

image = photo[..., 1]

# %%
# Describe the image
# ------------------
#
# * **Polarity.** These vessels are darker than their surroundings, so ``black_ridges``
#   is True. In fluorescence it is False.
# * **Spacing** is the size of a pixel, from your scale bar or the file's metadata. All
#   lengths and widths are then in its unit. We assume 0.01 mm.
# * **The field of view** says where to look. We shrink it to leave out the blurred
#   rim.

spacing = 0.01
field = ndimage.minimum_filter(ndimage.binary_fill_holes(photo[..., 0] > 30), 21)

vessels = sp.segment_ridges(image, black_ridges=True, spacing=spacing, mask=field)

# %%
# Check the mask
# --------------
#
# Every number depends on the mask, so look at its outline on the image, from close by.
# The first panel is ours. The others show what the settings do.

window = np.s_[250:650, 350:750]
trials = {
    "Default": vessels[window],
    "Wrong polarity": sp.segment_ridges(image[window], black_ridges=False),
    "sensitivity=0.5": sp.segment_ridges(image[window], sensitivity=0.5),
    "sensitivity=2": sp.segment_ridges(image[window], sensitivity=2),
}
_, axes = plt.subplots(1, 4, figsize=(13, 3.6), layout="constrained")
for ax, (title, mask) in zip(axes, trials.items(), strict=True):
    ax.imshow(image[window], cmap="gray")
    ax.contour(mask, [0.5], colors="orange", linewidths=0.6)
    ax.set(title=title, xticks=[], yticks=[])

# %%
# .. _wrong-mask:
#
# If the mask is wrong
# --------------------
#
# ===============================  ================================================
# The mask                         What to do
# ===============================  ================================================
# is empty, or between the ridges  Change ``black_ridges``.
# has short streaks or stains      Raise ``length``, or lower ``sensitivity``.
# misses faint ridges              Raise ``sensitivity``; try 1.5.
# misses ridges over 50 pixels     Give their ``width``.
# is wrong in a few places         Mend it with the brush :doc:`in napari </napari>`.
# is wrong at every setting        :doc:`Teach it </teaching>` with a few strokes.
# ===============================  ================================================
#
# Choose the settings on a few images, and then keep them for the whole study.
#
# Measure
# -------
#
# A *branch* runs between two junctions or ends. ``summary`` gives one row for the
# field, and ``branches`` a row for each branch. :doc:`/questions` goes on from here.

network = sp.measure_ridges(vessels, spacing=spacing)
for name, value in network.summary(mask=field).items():
    print(f"{name:<15}{value:8.4g}")

folder = Path(tempfile.mkdtemp())  # put your own folder here
with open(folder / "branches.csv", "w", newline="") as file:
    writer = csv.writer(file)
    writer.writerow(network.branches)
    writer.writerows(zip(*network.branches.values(), strict=True))

# %%
# Draw the figure
# ---------------
#
# Thin, faint vessels come out about a pixel too wide, and the faintest are missed. So
# compare these numbers between images, not with those of another method;
# :doc:`/model` has the errors.

figure, axes = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
network.plot(image, axes[0])
axes[0].set(title="Centre lines, widths in mm", xticks=[], yticks=[])
axes[1].hist(network.branches["width"], 20, weights=network.branches["length"])
axes[1].set(xlabel="Width of a branch (mm)", ylabel="Total length (mm)")
figure.savefig(folder / "vessels.png", dpi=200)

# %%
# A stack
# -------
#
# The steps are the same, with a spacing for each axis, slices first. These generated
# fibres are bright, and the slices are twice as thick as the pixels are wide.
# ``filaments`` joins the branches into whole fibres.

stack = sp.data.fibres((64, 128, 128), count=6, width=5, gap_fraction=0, rng=1)[0][::2]
spacing = (1.0, 0.5, 0.5)  # micrometres

tubes = sp.segment_ridges(stack, black_ridges=False, spacing=spacing)
fibres = sp.measure_ridges(tubes, spacing=spacing).filaments()
print("Lengths in micrometres:", np.sort(fibres.branches["length"]).round())

_, ax = plt.subplots(figsize=(5.5, 4.5), layout="constrained")
fibres.plot(stack, ax)
ax.set(title="Projection, widths in micrometres", xticks=[], yticks=[])
plt.show()
