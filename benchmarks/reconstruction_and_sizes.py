"""Time reconstruction, line openings and granulometries beside their peers.

Each figure is the peer's time divided by ours, on about 1000 x 1000 pixels and with
every core for both. Name some of the groups to run only those.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial

import cv2
import diplib
import numpy as np
from harness import (
    Array,
    diplib_opening,
    peak_bytes,
    photograph,
    print_machine,
    race,
    report,
    seconds,
)
from scipy import ndimage
from skimage import data, morphology

import skimage_paths as sp

Call = Callable[[], object]

SIZES = range(1, 21)


def compare(case: str, target: float, ours: Call, name: str, peer: Call) -> None:
    """Report the ratio to a peer, and both times."""
    times = race(ours, peer)
    detail = f"ours {1e3 * times[0]:.0f} ms, {name} {1e3 * times[1]:.0f} ms"
    report(case, times[1] / times[0], target, detail)


def load(name: str, kind: str) -> Array:
    """Return a photograph of the harness, or the green channel of a star field."""
    if name != "hubble":
        return photograph(name, kind)
    image = np.ascontiguousarray(data.hubble_deep_field()[..., 1])
    return image if kind == "uint8" else ndimage.gaussian_filter(image.astype(kind), 1)


def spiral(side: int) -> Array:
    """Return one path, a pixel wide, that winds from a corner to the centre."""
    image = np.zeros((side, side), np.uint8)
    for low in range(0, side // 2, 2):
        high = side - 1 - low
        image[low, max(low - 2, 0) : high + 1] = image[low : high + 1, high] = 255
        image[high, low : high + 1] = image[low + 2 : high + 1, low] = 255
    return image


def reconstruction(image: Array, name: str) -> None:
    """Reconstruct from an erosion, and from the border as hole filling does."""
    border = image.copy()
    border[1:-1, 1:-1] = image.min()
    for start, seed in ("erosion", ndimage.grey_erosion(image, 15)), ("border", border):
        ours = partial(sp.reconstruction, seed, image)
        peer = partial(diplib.MorphologicalReconstruction, seed, image, 2)
        np.testing.assert_array_equal(ours(), np.asarray(peer()))
        compare(f"reconstruction, {name}, {start}", 2, ours, "DIPlib", peer)
        if image.dtype == np.uint8:
            memory = peak_bytes(ours) / image.size
            report("  bytes a pixel, without the queue", memory, 16, at_most=True)


def winding() -> None:
    """Show that the time per pixel does not grow with the length of a spiral."""
    costs = []
    for side in 512, 1024, 2048:
        mask = spiral(side)
        seed = np.zeros_like(mask)
        seed[0, 0] = 255
        ours = partial(sp.reconstruction, seed, mask)
        np.testing.assert_array_equal(ours(), mask)
        costs.append(1e9 * seconds(ours) / mask.size)
    detail = ", ".join(f"{cost:.1f}" for cost in costs) + " ns a pixel"
    case = "spiral, cost a pixel at side 2048 over 512"
    report(case, costs[-1] / costs[0], 2, detail, at_most=True)


def criteria(image: Array, name: str) -> None:
    """Compare both orders with scikit-image's plain reconstruction."""
    peer = partial(morphology.reconstruction, ndimage.grey_erosion(image, 15), image)
    targets = {"open-dilate": 4, "dilate-open": 4 if image.dtype == np.uint8 else 3}
    for order, target in targets.items():
        opening = sp.opening_with_reconstruction_criteria
        ours = partial(opening, image, 7, 3, order=order)
        compare(f"criteria, {name}, {order}", target, ours, "scikit-image", peer)


def loop(
    image: Array, footprints: Sequence[Array], use: Callable[[Array], object]
) -> Call:
    """Return a loop over the openings of OpenCV."""
    return lambda: [use(cv2.morphologyEx(image, cv2.MORPH_OPEN, f)) for f in footprints]


def line(image: Array, name: str) -> None:
    """Open by segments of 23 pixels at 44 angles."""
    footprints = []
    for angle in np.arange(44) * np.pi / 44:
        step = np.array([-np.sin(angle), np.cos(angle)])
        points = np.rint(np.outer(range(-11, 12), step / abs(step).max())).astype(int)
        points -= points.min(axis=0)
        footprints.append(np.zeros(points.max(axis=0) + 1, np.uint8))
        footprints[-1][tuple(points.T)] = 1
    best = np.zeros_like(image)
    peer = loop(image, footprints, lambda opened: np.maximum(best, opened, out=best))
    ours = partial(sp.line_opening, image, 23, 44)
    compare(f"line_opening, {name}", 2.5, ours, "OpenCV", peer)
    np.testing.assert_array_equal(ours()[23:-23, 23:-23], best[23:-23, 23:-23])


def sieve(family: str, image: Array, name: str) -> None:
    """Measure the sizes 1 to 20 with squares or disks."""
    footprints = [morphology.disk(size) for size in SIZES]
    if family == "square":
        footprints = list(map(np.ones_like, footprints))
    ours = partial(sp.granulometry, image, SIZES, family)
    peer = loop(image, footprints, np.sum)
    target = 1.5 if family == "square" and image.dtype == np.float32 else 2
    compare(f"{family} granulometry, {name}", target, ours, "OpenCV", peer)


def path(image: Array, name: str) -> None:
    """Measure ten path lengths up to 100."""
    if image.dtype == np.uint8:
        lengths = range(10, 101, 10)
        compare(
            f"path granulometry, {name}",
            15,
            partial(sp.granulometry, image, lengths, "path"),
            "DIPlib",
            lambda: [np.sum(np.asarray(diplib_opening(image, n))) for n in lengths],
        )


def scaling() -> None:
    """Time each operator on ten times the pixels, mirrored from the same photograph."""
    tile = photograph("retina", side=1000)
    images = tile, np.pad(tile, (0, 2162), "symmetric")
    opening = sp.opening_with_reconstruction_criteria
    operators: dict[str, Callable[[Array], object]] = {
        "opening_by_reconstruction": lambda f: sp.opening_by_reconstruction(f, 7),
        "criteria, open-dilate": lambda f: opening(f, 7, 3),
        "criteria, dilate-open": lambda f: opening(f, 7, 3, order="dilate-open"),
        "line_opening": lambda f: sp.line_opening(f, 23, 44),
        "rank_max_opening": lambda f: sp.rank_max_opening(f, np.ones((5, 5)), 20),
        "square granulometry": lambda f: sp.granulometry(f, SIZES, "square"),
        "disk granulometry": lambda f: sp.granulometry(f, SIZES, "disk"),
        "size_transform": lambda f: sp.size_transform(f, 5),
    }
    for name, operator in operators.items():
        small, large = (seconds(partial(operator, image), 0.7) for image in images)
        detail = f"{1e3 * small:.0f} and {1e3 * large:.0f} ms"
        report(f"10 x the pixels, {name}", large / small, 13, detail, at_most=True)


GROUPS = {
    "reconstruction": reconstruction,
    "criteria": criteria,
    "line": line,
    "square": partial(sieve, "square"),
    "disk": partial(sieve, "disk"),
    "path": path,
}
#: The groups that make their own images.
ALONE = {"spiral": winding, "scaling": scaling}


def main() -> None:
    """Run the groups named on the command line, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(GROUPS | ALONE))
    parser.add_argument("--images", nargs="+", default=["retina", "grass", "hubble"])
    parser.add_argument("--dtypes", nargs="+", default=["uint8"])
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS | ALONE):
        parser.error(f"unknown groups: {', '.join(unknown)}")
    print_machine("scikit-image", "diplib", "opencv-python-headless")
    for group in arguments.groups or GROUPS | ALONE:
        if group in ALONE:
            ALONE[group]()
            continue
        for name in arguments.images:
            for kind in arguments.dtypes:
                GROUPS[group](load(name, kind), f"{name} {kind}")


if __name__ == "__main__":
    main()
