"""
The width of a crack, below a pixel
===================================

The cracks of `skimage_paths.data.concrete` (Benz, Debus, Ha and Rodehorst 2019;
GPL-3.0) are thinner than the blur of the camera, so their mask is 3 pixels wide
wherever they run. But blur keeps the area of a crack's grey profile. That area, over
the contrast of a wide open crack, is its width.

No crack here is wide enough to show that contrast. We take the inside to be black, so
the widths are lower bounds.
"""

import matplotlib.pyplot as plt
import numpy as np

import skimage_paths as sp

green = sp.data.concrete()[..., 1]
light = (green / 255) ** 2.2  # undoes the gamma of the photograph
cracks = sp.segment_ridges(green, length=100)

# Labels cut the cracks into pieces, so that each piece gets a row of its own.
rows, columns = np.indices(green.shape) // 40
pieces = sp.measure_ridges(
    cracks, intensity_image=light, labels=1 + 100 * rows + columns
)
widths = pieces.branches["integrated_contrast"] / -np.median(light)
middles = np.array([curve[len(curve) // 2] for curve in pieces.curves])
measured = np.isfinite(widths) & (pieces.branches["length"] > 12)

figure, (left, right) = plt.subplots(1, 2, figsize=(11.5, 4.8), layout="constrained")
left.imshow(green, cmap="gray")
dots = left.scatter(
    *middles[measured].T[::-1], c=widths[measured], cmap="plasma", vmin=0
)
figure.colorbar(dots, label="Width (pixels)")
left.set_axis_off()

whole = sp.measure_ridges(cracks, min_branch_length=50, max_gap=10).filaments()
for number, curve in enumerate(whole.curves, 1):
    along = np.r_[0, np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum()]
    distances = np.linalg.norm(middles[:, None] - curve, axis=2)
    own = np.flatnonzero(measured & (distances.min(axis=1) < 3))
    places = along[distances[own].argmin(axis=1)]
    right.plot(
        np.sort(places), widths[own[places.argsort()]], "o-", label=f"Crack {number}"
    )
    left.annotate(number, curve[len(curve) // 4, ::-1] + (12, 20), fontsize=14)
right.set(xlabel="Distance along the crack (pixels)", ylabel="Width (pixels)", ylim=0)
right.legend()
plt.show()

print(f"{whole.total_length:.0f} pixels of crack")
