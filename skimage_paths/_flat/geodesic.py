"""Growth of a seed under a mask, on key arrays: plain, or held back by a criterion."""

import numpy as np

from .. import _kernels
from .._core.checks import Array
from .._kernels.memory import aligned_zeros
from .erosion import dilate, erode, layout_for, plan_pass
from .footprints import Footprint

ORDERS = ("open-dilate", "dilate-open")


def reconstruct(seed: Array, mask: Array, footprint: Footprint) -> Array:
    """Return the reconstruction by dilation of ``min(seed, mask)`` under `mask`.

    Both are non-empty keys of one dtype and shape, with any strides. Values pass from
    x to ``x + offset``. The work takes two padded copies and a queue of the front.
    """
    offsets = footprint.offsets(mask.shape)
    offsets = offsets[offsets.any(axis=1)]
    if len(offsets) == 0:
        return np.minimum(seed, mask, order="C")
    layout = layout_for(mask, [offsets])
    limits, image = layout.embed(mask), aligned_zeros(layout.size, mask.dtype)
    np.minimum(seed, mask, out=layout.view(image))
    row = layout.strides[-2] if mask.ndim > 1 else layout.size
    steps = (offsets @ layout.strides).astype(np.intp)
    _kernels.load("reconstruct").reconstruct(
        image, limits, layout.start, layout.stop, row, steps
    )
    del limits
    return layout.view(image).copy()


def grow(
    seed: Array,
    mask: Array,
    footprint: Footprint,
    criterion_size: int = 0,
    order: str = "open-dilate",
    workers: int = 1,
) -> Array:
    """Return the limit of ``g = max(g, min(mask, step(g)))`` from ``g = seed <= mask``.

    The step is an opening of `criterion_size` and a unit dilation, in that `order`.
    """
    # Since eroding a dilation loses nothing, "dilate-open" passes wherever
    # "open-dilate" does with a criterion one smaller.
    inner = criterion_size if order == "open-dilate" else criterion_size - 1
    if inner <= 0:
        return reconstruct(seed, mask, footprint)

    # The centres of the criterion spread at least as in a plain reconstruction under
    # the eroded mask. That does most of the work, and never overshoots.
    core, shell = footprint.scaled(inner), footprint.scaled(inner + 1)
    centres = reconstruct(
        erode(seed, core, workers), erode(mask, core, workers), footprint
    )
    grown = dilate(centres, shell, workers)
    del centres
    np.minimum(grown, mask, out=grown)
    np.maximum(grown, seed, out=grown)

    if order == "open-dilate":
        chain = [(core, False), (shell, True)]
    else:
        chain = [(footprint, True), (shell, False), (shell, True)]
    # Most images end here with "open-dilate", without the memory of `_settle`.
    stepped = grown
    for element, dilates in chain:
        stepped = (dilate if dilates else erode)(stepped, element, workers)
    np.minimum(stepped, mask, out=stepped)
    if (stepped <= grown).all():
        return grown
    return _settle(grown, stepped, mask, chain)


def _settle(
    seed: Array, stepped: Array, mask: Array, chain: list[tuple[Footprint, bool]]
) -> Array:
    """Repeat a chain that takes `seed` to `stepped`, only where its input changes.

    The input of every stage is kept, and changes pass from one to the next through a
    priority queue. The chain must end with a dilation.
    """
    stages = [
        (-factor if dilates else factor, dilates)
        for element, dilates in chain
        for factor in element.factors(mask.shape) * element.repeats
    ]
    layout = layout_for(mask, [factor for factor, _ in stages])
    layers = np.full((len(stages), layout.size), np.iinfo(mask.dtype).max, mask.dtype)
    source = seed
    for layer, (factor, dilates) in zip(layers[1:], stages, strict=False):
        source = plan_pass(source, -factor if dilates else factor, dilates, 1)(
            source, np.empty_like(source)
        )
        layout.view(layer)[...] = source
    np.maximum(seed, stepped, out=layout.view(layers[0]))
    shifts = [factor @ layout.strides for factor, _ in stages]
    _kernels.load("reconstruct").settle(
        layers,
        layout.embed(mask),
        np.flatnonzero(layout.embed(stepped > seed)),
        np.array([dilates for _, dilates in stages], np.uint8),
        np.concatenate(shifts).astype(np.intp),
        np.cumsum([0, *map(len, shifts)], dtype=np.intp),
    )
    return layout.view(layers[0]).copy()
