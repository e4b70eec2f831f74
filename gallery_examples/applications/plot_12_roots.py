"""
Root length by diameter and by depth
====================================

`~skimage_paths.RidgeNetwork.points` has a row for about each pixel of centre line, with
its place, its width and the length that it stands for. So any distribution of length
is one weighted histogram. The scan here is generated: a taproot with two orders of side
roots, and some crumbs of soil.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import draw, filters

import skimage_paths as sp

rng, roots = np.random.default_rng(4), np.zeros((700, 560))


def grow(place, angle, length, width):
    for step in range(length):
        angle += rng.normal(0, 0.03) - 0.004 * angle  # roots turn downwards
        place = place + np.array([np.cos(angle), np.sin(angle)])
        roots[
            draw.disk(place, width / 2 * (1 - step / length / 3), shape=roots.shape)
        ] = 1
        if width > 4 and step % 55 == 40:
            turn = rng.uniform(0.9, 1.3) * (-1) ** (step // 55)
            grow(place, angle + turn, (length - step) // 3 + 25, width / 2)


grow(np.array([10, 280]), 0, 620, 12)
for place in rng.integers(10, 550, (25, 2)):
    roots[draw.ellipse(*place, 3, 6, rotation=rng.uniform(0, 3))] = 1
scan = 200 - 120 * filters.gaussian(roots, 0.8) + rng.normal(0, 5, roots.shape)

# %%
# Pixels are 0.1 mm. `~skimage_paths.RidgeNetwork.select` keeps the largest part, which
# leaves out the crumbs.

network = sp.measure_ridges(sp.segment_ridges(scan), spacing=0.1)
parts = network.branches["network"]
plant = network.select(parts == np.bincount(parts, network.branches["length"]).argmax())
points = plant.points
classes, layers = np.arange(0, 1.5, 0.2), np.arange(0, 71, 10)
by_diameter = np.histogram(points["width"], classes, weights=points["step"])[0]
by_depth = np.histogram(0.1 * points["coord_0"], layers, weights=points["step"])[0]

figure, axes = plt.subplots(1, 3, figsize=(12, 4.6), layout="constrained")
plant.plot(scan, axes[0]).set_axis_off()
axes[1].stairs(by_diameter, classes, fill=True)
axes[1].set(xlabel="Diameter (mm)", ylabel="Length (mm)")
axes[2].stairs(by_depth, layers, orientation="horizontal", fill=True)
axes[2].set(xlabel="Length (mm)", ylabel="Depth (mm)", ylim=(70, 0))
plt.show()
