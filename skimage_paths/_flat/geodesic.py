"""Growth of a seed under a mask, on key arrays: plain, or held back by a criterion."""

import itertools

import numpy as np

from .._core.checks import Array
from .._core.limits import fits, require_memory
from .._grid.lattice import long_axes
from .._kernels import flat as kernels
from .._kernels.memory import aligned_zeros
from .erosion import dilate, erode, layout_for
from .footprints import BoxFootprint, Footprint

ORDERS = ("open-dilate", "dilate-open")

#: Footprints of more offsets than this start by whole dilations.
LARGE = 128
#: How many neighbours the queue of `_settle` visits, for each pixel, in the time of
#: some rounds on the whole image.
ROUND = 256

#: Footprints to apply in turn, and whether each dilates or erodes.
Chain = list[tuple[Footprint, bool]]


def reconstruct(seed: Array, mask: Array, footprint: Footprint) -> Array:
    """Return the reconstruction by dilation of ``min(seed, mask)`` under `mask`.

    Both are non-empty keys of one dtype and shape, with any strides. Values pass from
    x to ``x + offset``. The work takes two padded copies and a queue of the front.
    """
    # A dilation costs the chords of a footprint, and the kernel all its offsets. Large
    # ones cross an image in a few steps, unless the mask winds.
    if (count := footprint.count(mask.shape)) > LARGE:
        seed = np.minimum(seed, mask, order="C")
        for _ in range(count // 32):
            if not _raise(seed, dilate(seed, footprint), mask):
                return seed
    offsets = footprint.offsets(mask.shape)
    offsets = offsets[offsets.any(axis=1)]
    if len(offsets) == 0:
        return np.minimum(seed, mask, order="C")
    layout = layout_for(mask, [offsets])
    require_memory(
        2 * layout.size * mask.itemsize, "the size of `image` or `footprint`"
    )
    limits, image = layout.embed(mask), aligned_zeros(layout.size, mask.dtype)
    np.minimum(seed, mask, out=layout.view(image))
    row = min((stride for stride in layout.strides if stride > 1), default=layout.size)
    steps = (offsets @ layout.strides).astype(np.intp)
    kernels.reconstruct.reconstruct(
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
    core, shell = footprint.scaled(inner), footprint.scaled(inner + 1)
    chain = [(core, False), (shell, True)]
    if order == "dilate-open":
        chain = [(footprint, True), (shell, False), (shell, True)]
        # In this order the rounds below leave most of a photograph to the queue.
        if (grown := _grow_in_bit_planes(seed, mask, chain)) is not None:
            return grown

    visits, layers = _queue_cost(chain, mask)
    for rounds in itertools.count(1):
        # The centres of the criterion spread at least as in a plain reconstruction
        # under the eroded mask. That does most of the work, and never overshoots.
        centres = reconstruct(
            erode(seed, core, workers), erode(mask, core, workers), footprint
        )
        grown = dilate(centres, shell, workers)
        del centres
        np.minimum(grown, mask, out=grown)
        stepped = np.maximum(grown, seed, out=grown)
        for element, dilates in chain:
            stepped = (dilate if dilates else erode)(stepped, element, workers)
        seed = grown.copy()
        if not _raise(seed, stepped, mask):
            break
        if rounds * ROUND >= visits and fits((layers + 4) * mask.nbytes):
            return _settle(grown, seed, mask, chain)
        del grown, stepped
    return seed


def growth_copies(criterion_size: int, order: str) -> int:
    """Return how many arrays like its mask `grow` needs at once."""
    return 4 if criterion_size > (order == "dilate-open") else 2


def _raise(image: Array, offer: Array, mask: Array) -> bool:
    """Raise `image` to `offer`, which is spent, under `mask`. Tell whether it rose."""
    np.minimum(offer, mask, out=offer)
    rises = bool((offer > image).any())
    np.maximum(image, offer, out=image)
    return rises


def _grow_in_bit_planes(seed: Array, mask: Array, chain: Chain) -> Array | None:
    """Return the limit for 8-bit keys in 2-D and small centred boxes; or else None."""
    kernel = kernels.bit_planes
    axes = long_axes(mask.shape)
    if mask.itemsize > 1 or len(axes) != 2:
        return None
    height, width = (mask.shape[axis] for axis in axes)
    steps: list[list[int]] = []
    for element, dilates in chain:
        if not isinstance(element, BoxFootprint):
            return None
        (up, down), (left, right) = map(element.ends, axes)
        if up + down or left + right or max(down, right) > kernel.MAX_HALO:
            return None
        # An erosion is a dilation of the complement. Points no farther apart than the
        # reach so far leave no gap, even at the border.
        start, reached = len(steps), np.zeros(2, int)
        while (moves := np.minimum(reached + 1, (down, right) - reached)).any():
            steps.append([*moves.tolist(), 0])
            reached += moves
        if not dilates and 0 < start < len(steps):
            steps[start - 1][2] = steps[-1][2] = 1
    halo = max(sum(step[axis] for step in steps) for axis in (0, 1))
    if not 0 < halo <= kernel.MAX_HALO:
        return None
    words = (height + 3 * kernel.ROWS) * (width // (64 - 2 * halo) + 3)
    if 64 * words >= 2**32 or not fits(9 * mask.size + 24 * words):
        return None
    grown, shape = seed.copy(), (height, width)
    kernel.grow(
        grown.reshape(shape), mask.reshape(shape), np.array(steps, np.intp), halo
    )
    return grown


def _queue_cost(chain: Chain, mask: Array) -> tuple[int, int]:
    """Return the neighbours that `_settle` visits for one pixel, and its layers."""
    visits = layers = 0
    for element, dilates in chain:
        for factor in element.factors(mask.shape):
            visits += element.repeats * factor.count(mask.shape) ** (
                1 if dilates else 2
            )
            layers += element.repeats
    return visits, layers


def _settle(before: Array, after: Array, mask: Array, chain: Chain) -> Array:
    """Repeat a chain that raised `before` to `after`, only where its input changes.

    The input of every stage is kept, and changes pass from one to the next through a
    priority queue. The chain must end with a dilation.
    """
    stages = [
        (factor, dilates)
        for element, dilates in chain
        for factor in element.factors(mask.shape) * element.repeats
    ]
    offsets = [(-1 if dilates else 1) * f.offsets(mask.shape) for f, dilates in stages]
    layout = layout_for(mask, offsets)
    layers = np.full((len(stages), layout.size), np.iinfo(mask.dtype).max, mask.dtype)
    source = before
    for layer, (factor, dilates) in zip(layers[1:], stages, strict=False):
        layout.view(layer)[...] = source = (dilate if dilates else erode)(
            source, factor
        )
    layout.view(layers[0])[...] = after
    shifts = [factor @ layout.strides for factor in offsets]
    kernels.reconstruct.settle(
        layers,
        layout.embed(mask),
        np.flatnonzero(layout.embed(after > before)),
        np.array([dilates for _, dilates in stages], np.uint8),
        np.concatenate(shifts).astype(np.intp),
        np.cumsum([0, *map(len, shifts)], dtype=np.intp),
    )
    return layout.view(layers[0]).copy()
