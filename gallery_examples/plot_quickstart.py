"""
Quickstart: the vessels of a retina
===================================

Vessels are dark, thin and long. A black top-hat keeps what is dark and thin: vessels,
but also noise and small spots. A path opening then keeps only what is long, however it
bends. `~skimage_paths.segment_ridges` adds a trained model to give a mask without a
threshold, and `~skimage_paths.measure_ridges` gives the table of its branches.

The picture is also saved as ``quickstart.png`` in the current folder.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, morphology

import skimage_paths as sp

green = data.retina()[250:1150, 250:1150, 1]

thin = morphology.black_tophat(green, morphology.disk(9, decomposition="crosses"))
long = sp.path_opening(thin, 80, constrained=True)

network = sp.measure_ridges(sp.segment_ridges(green))

print(network)
print("The longest branches, in pixels:\n length  width  tortuosity")
columns = [network.branches[name] for name in ("length", "width", "tortuosity")]
for row in sorted(zip(*columns, strict=True), reverse=True)[:5]:
    print("{:7.1f}{:7.1f}{:12.2f}".format(*row))

figure, axes = plt.subplots(1, 3, figsize=(13, 4.5), layout="constrained")
backdrop = green.clip(40, 150)
axes[0].imshow(backdrop, cmap="gray")
axes[1].imshow(long, cmap="gray", vmin=0, vmax=np.percentile(thin, 96))
network.plot(backdrop, axes[2])
titles = ["Green channel", "Path opening of its top-hat", "Centre lines and widths"]
for ax, title in zip(axes, titles, strict=True):
    ax.set_title(title)
    ax.set_axis_off()

figure.savefig("quickstart.png", dpi=110)
print("Saved quickstart.png")
