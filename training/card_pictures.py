"""Draw the two pictures of the manual's model card, and print its plain volumes.

python training/card_pictures.py doc/_static
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from ridge_data import Array
from scipy import ndimage
from skimage import data

import skimage_paths as sp

#: The widths at half height, the noise in heights, and the random angles for each pair.
WIDTHS = 1, 2, 3, 5, 8, 13, 20, 32, 50, 80
NOISES = 0, 0.01, 0.05, 0.2, 0.5, 1, 2
ANGLES = 4
PROFILES = "Drawn", "Drawn and blurred", "Gaussian"


def photograph(
    offset: Array, profile: str, width: float, noise: float, rng: np.random.Generator
) -> Array:
    """Return a bright ridge, from each pixel's distance to its middle."""
    ridge: Array = 1.0 * (offset <= width / 2)
    if profile == "Gaussian":
        ridge = 0.5 ** ((2 * offset / max(width, 1.5)) ** 2)
    elif profile != "Drawn":
        ridge = ndimage.gaussian_filter(ridge, 0.7)
    return 0.4 + ridge / ridge.max() + rng.normal(0, noise, ridge.shape)


def share_found(
    profile: str, width: float, noise: float, rng: np.random.Generator
) -> float:
    """Return how much of the centre line of a straight ridge is marked."""
    side, angle = max(6 * int(width), 200), rng.uniform(0, np.pi)
    y, x = np.indices((side, side)) - side / 2 + rng.random((2, 1, 1))
    offset = abs(y * np.cos(angle) + x * np.sin(angle))
    image = photograph(offset, profile, width, noise, rng)
    found = sp.segment_ridges(image, black_ridges=False)
    return found[(offset <= 0.5) & (np.hypot(y, x) < side / 3)].mean()


def found_in_volume(
    sheets: bool,
    profile: str,
    width: float,
    noise: float,
    step: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """Return the share of the core that is marked, and the width over the true one.

    The tube or sheet is straight, and the slices are `step` apart.
    """
    side, spacing = max(3 * int(width), 48), np.array([step, 1, 1])
    points = np.moveaxis(np.indices((side // step, side, side)), 0, -1) * spacing
    points = points - side / 2 + rng.random(3)
    axes = np.linalg.qr(rng.normal(size=(3, 3)))[0][:, : 2 - sheets]
    offset = np.linalg.norm(points @ axes, axis=-1)
    image = photograph(offset, profile, width, noise, rng)
    found = sp.segment_ridges(image, black_ridges=False, sheets=sheets, spacing=spacing)
    middle = (abs(points) < side / 3).all(axis=-1)
    found, offset = found[middle], offset[middle]
    ratio = (found.sum() / (offset <= width / 2).sum()) ** (1 / (2 - sheets))
    return found[offset <= max(width / 6, 0.6)].mean(), ratio


def print_volumes() -> None:
    print("Kind, profile, cases, found whole, least share, median and greatest width")
    rng = np.random.default_rng(7)
    for sheets, profile in product((False, True), PROFILES):
        shares, ratios = np.transpose(
            [
                found_in_volume(sheets, profile, width, noise, step, rng)
                for width, noise, step in product(WIDTHS[1:8], (0, 0.05, 0.2), (1, 3))
                if width >= step
            ]
        )
        figures = shares.min(), np.median(ratios), ratios.max()
        kind, whole = "Sheets" if sheets else "Tubes", (shares >= 0.9).sum()
        print(kind, profile, len(shares), whole, *np.round(figures, 2), sep=", ")


def draw_coverage(path: Path) -> None:
    rng, shape = np.random.default_rng(7), (len(NOISES), len(WIDTHS), ANGLES)
    figure, axes = pyplot.subplots(
        1, 3, figsize=(11, 3.2), sharey=True, layout="constrained"
    )
    for ax, profile in zip(axes, PROFILES, strict=True):
        cases = product(NOISES, WIDTHS, range(ANGLES))
        shares = np.reshape(
            [share_found(profile, w, n, rng) for n, w, _ in cases], shape
        )
        promised = shares[np.less_equal(NOISES, 0.2)][:, np.less_equal(WIDTHS, 50)]
        print(f"{profile}: of {promised.size}, the least share is {promised.min():.3f}")
        shown = ax.imshow(shares.mean(-1), vmin=0, vmax=1, origin="lower")
        ax.set(title=profile, xlabel="Width in pixels")
        ax.set_xticks(range(len(WIDTHS)), WIDTHS)
        ax.set_yticks(range(len(NOISES)), [f"{noise:g}" for noise in NOISES])
    axes[0].set_ylabel("Noise over height")
    figure.colorbar(shown, label="Share of the centre line found", shrink=0.8)
    figure.savefig(path, dpi=90)


def draw_failures(path: Path) -> None:
    faint = np.zeros((224, 224))
    faint[:, 40::48] = -np.array([3, 1.5, 0.8, 0.4])
    scenes = {
        "Gaps between stones": data.gravel()[:224, :224],
        "Streaks on a wall": sp.data.concrete()[:224, 288:, 1],
        "Fine, faint lines": faint + np.random.default_rng(0).normal(size=faint.shape),
        "Any long, thin thing": data.camera()[280:504, 200:424],
    }
    figure, axes = pyplot.subplots(2, 4, figsize=(10, 5.3), layout="constrained")
    for (above, below), (title, image) in zip(axes.T, scenes.items(), strict=True):
        above.imshow(image, cmap="gray")
        above.set_title(title)
        below.imshow(sp.segment_ridges(image), cmap="gray", vmin=0, vmax=1)
    for ax in axes.flat:
        ax.set_axis_off()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    draw_coverage(Path(sys.argv[1], "coverage.png"))
    draw_failures(Path(sys.argv[1], "failures.png"))
    print_volumes()
