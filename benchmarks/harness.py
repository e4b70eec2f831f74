"""What the benchmarks share: inputs, timing, peak memory and the printed table."""

import platform
import time
import tracemalloc
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage import data, util

from skimage_paths import _kernels

Array = NDArray[Any]


def photograph(name: str, kind: str = "uint8", side: int = 1024) -> Array:
    """Return a square of the retina's green channel or of tiled grass.

    `kind` is a dtype, or "img_as_float" for the 8-bit values as float64. The other
    wide kinds are smoothed, so that they have many values; bool is cut at the median.
    """
    tile = data.retina()[193:1217, 193:1217, 1] if name == "retina" else data.grass()
    repeats = -(-side // len(tile))
    image = np.ascontiguousarray(np.tile(tile, (repeats, repeats))[:side, :side])
    if kind == "uint8":
        return image
    if kind == "bool":
        return image > np.median(image)
    if kind == "img_as_float":
        return util.img_as_float(image)
    smooth = ndimage.gaussian_filter(image.astype(float), 1)
    return (smooth * 257 if kind == "uint16" else smooth).astype(kind)


def volume(side: int = 128) -> Array:
    """Return a uint8 cube of smoothed noise."""
    noise = np.random.default_rng(0).random((side,) * 3, np.float32)
    smooth = ndimage.gaussian_filter(noise, 1)
    return ((smooth - smooth.min()) * (255 / np.ptp(smooth))).astype(np.uint8)


def diplib_opening(image: Array, length: int, constrained: bool = False) -> Any:
    """Run the peer: DIPlib's path opening."""
    import diplib

    return diplib.PathOpening(
        diplib.Image(image, None),
        length=length,
        polarity="opening",
        mode={"constrained"} if constrained else set(),
    )


def seconds(call: Callable[[], object], budget: float = 1.0) -> float:
    """Return the best time of as many calls as start within `budget` seconds."""
    best, deadline = np.inf, time.perf_counter() + budget
    while (start := time.perf_counter()) < deadline or best == np.inf:
        call()
        best = min(best, time.perf_counter() - start)
    return best


def race(*calls: Callable[[], object]) -> list[float]:
    """Return the best time of each call, taking turns so that drift hits all alike.

    There are three rounds, or as many as start within 20 seconds.
    """
    rounds, deadline = [], time.perf_counter() + 20
    while len(rounds) < 3 and time.perf_counter() < deadline:
        rounds.append([seconds(call, 0.4) for call in calls])
    return np.min(rounds, axis=0).tolist()


def peak_bytes(call: Callable[[], object]) -> int:
    """Return the most memory that a call holds at once, its result included.

    tracemalloc misses only the queue of a reconstruction, which comes from malloc.
    """
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def print_machine(*packages: str) -> None:
    """Print what the figures were measured on."""
    name = platform.processor()
    if (info := Path("/proc/cpuinfo")).exists():
        lines = [line for line in info.read_text().splitlines() if "model name" in line]
        name = lines[0].split(": ")[1] if lines else name
    versions = ", ".join(f"{p} {version(p)}" for p in ("numpy", *packages))
    print(f"{name}; {_kernels.target} kernels; {versions}")


def report(
    case: str, value: float, target: float, detail: str = "", at_most: bool = False
) -> None:
    """Print one figure beside its target."""
    met = value <= target if at_most else value >= target
    goal = f"{'<=' if at_most else '>='} {target:g}"
    verdict = "ok" if met else "MISSED"
    print(f"{case:<46}{value:>8.1f}  {goal:<8}{verdict:<8}{detail}", flush=True)
