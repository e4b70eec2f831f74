"""
Teaching it cracks, and not busbars
===================================

In an electroluminescence image of a solar cell, the darkest lines are the busbars that
carry its current. The default model marks them along with the cracks.
`~skimage_paths.fit_ridges` learns the difference from the labels of three cells. It
needs the extra ``learn``.
"""

import matplotlib.pyplot as plt
import numpy as np

import skimage_paths as sp

images, labels = sp.data.solar_cells()
cracks = labels == 3

model = sp.fit_ridges(list(images[1:]), list(cracks[1:]))

# %%
# The first cell was kept aside, so it shows what to expect on new ones. The number is
# the correlation with its labels.

masks = {
    "Labels": cracks[0],
    "Default model": sp.segment_ridges(images[0]),
    "Fitted model": sp.segment_ridges(images[0], model=model),
}
_, axes = plt.subplots(1, 4, figsize=(13, 3.6), layout="constrained")
for ax in axes:
    ax.imshow(images[0], cmap="gray")
    ax.set(title="A cell that it has not seen", xticks=[], yticks=[])
for ax, (title, mask) in zip(axes[1:], masks.items(), strict=True):
    score = np.corrcoef(mask.ravel(), cracks[0].ravel())[0, 1]
    ax.contour(mask, [0.5], colors="orange", linewidths=0.8)
    ax.set_title(title if title == "Labels" else f"{title}: {score:.2f}")
plt.show()

# %%
# ``model.save("cracks.npz")`` keeps it, for use without PyTorch. A few brush strokes
# can take the place of complete labels; see :doc:`/teaching`.
