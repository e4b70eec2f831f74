"""Check a user's images and labels, and find the regions around the labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.arrays import check_array, read_array
from .._core.checks import Array, Shape, check_integer
from .._core.images import check_masked_image
from .._core.named_axes import align
from .._grid.boxes import Box, Patch
from .._grid.lattice import Lattice
from .._grid.ridge_checks import check_axes, check_values
from .._kernels.cancellation import raise_if_cancelled
from .._ridges.local import as_volume
from .._segmentation.arguments import joint_axis, pixel_grid, reads_channels
from .._segmentation.grid import PixelGrid
from .._segmentation.scales import Plane
from .._segmentation.segment import joined

#: The values of integer labels.
UNLABELLED, BACKGROUND, RIDGE = 0, 1, 2
#: In 2-D and in 3-D, the side of the cells in which labels are looked for.
CELL = {2: 32, 3: 12}
#: The cells that a region takes in on each side of its labels, and its most pixels.
MARGIN, MOST_PIXELS = 2, 1 << 20

_MEANING = (
    "`labels` must be bool, for a complete mask, or hold the integers 0 (unlabelled), "
    "1 (background) and 2 (ridge), with both 1 and 2; {}. For a mask, pass "
    "`labels > 0`."
)


@dataclass(frozen=True)
class Example:
    """An image with its labels, or a region of one. Each array is a volume."""

    grid: PixelGrid
    channels: list[Array]
    mask: Array | None
    #: Bool, or of the three values above.
    labels: Array

    def cut(self, box: Box) -> "Example":
        """Return a box as an image of its own."""
        part = box.within(self.grid.box)
        return Example(
            PixelGrid(Box.of(box.shape), self.grid.spacing),
            [each[part] for each in self.channels],
            None if self.mask is None else self.mask[part],
            self.labels[part],
        )

    def classes(self) -> Array:
        """Return the labels as uint8 of the three values, and 0 outside the mask."""
        classes = self.labels.astype(np.uint8) + (self.labels.dtype == bool)
        return classes if self.mask is None else classes * self.mask

    def patches(self) -> tuple[list[Patch], Patch | None]:
        """Return the channels and the mask, as an operator takes them."""
        box = self.grid.box
        mask = None if self.mask is None else Patch(box, self.mask)
        return [Patch(box, each) for each in self.channels], mask

    def plane(self, weights: Any) -> Array:
        """Return a weighted sum of the channels, as `Plane` gives it."""
        channels, mask = self.patches()
        return Plane(channels, weights, mask)(self.grid.box)


@dataclass(frozen=True)
class Examples:
    """All that a user gave to learn from."""

    images: list[Example]
    #: The parts of the images that lie near labels.
    regions: list[Example]
    #: The axes of the first image, and the axis of its channels as it was given.
    space: Lattice
    channel_axis: int | None


def check_examples(
    images: Any, labels: Any, mask: Any, channel_axis: Any, spacing: Any, model: Any
) -> Examples:
    """Check the arguments of `fit_ridges` that describe the images."""
    if channel_axis is None and reads_channels(model):
        channel_axis = model._settings.lesson.channel_axis
    elif channel_axis is not None and not (
        isinstance(channel_axis, tuple) and not channel_axis
    ):
        channel_axis = check_integer(channel_axis, "channel_axis", minimum=None)
    checked, spaces = zip(
        *(
            _check_example(*each, channel_axis, spacing, model)
            for each in _with_names(images, labels, mask)
        ),
        strict=True,
    )
    for what, counts in (
        ("axes", [space.ndim for space in spaces]),
        ("channels", [len(each.channels) for each in checked]),
    ):
        if len(set(counts)) > 1:
            raise ValueError(
                f"`images` must all have the same number of {what}; got {counts}."
            )
    _check_meaning([each.labels for each in checked if each.labels.dtype != bool])
    regions = [each.cut(box) for each in checked for box in _labelled_boxes(each)]
    _check_classes(regions, any(each.mask is not None for each in checked))
    axis = channel_axis if isinstance(channel_axis, int) else None
    return Examples(list(checked), regions, spaces[0], axis)


def _with_names(images: Any, labels: Any, mask: Any) -> list[tuple[str, Any, Any, Any]]:
    """Return each image with its labels and its mask, after its index as text."""
    if not isinstance(images, list | tuple) or (images and isinstance(images[0], list)):
        return [("", images, labels, mask)]
    if not images:
        raise ValueError("`images` must hold at least one image; got none.")
    masks = [None] * len(images) if mask is None else mask
    for name, each in ("labels", labels), ("mask", masks):
        listed = isinstance(each, list | tuple)
        if not listed or len(each) != len(images):
            raise ValueError(
                f"`{name}` must be a list with an array for each of the {len(images)} "
                f"`images`; got {len(each) if listed else type(each).__name__}."
            )
    indices = (f"[{index}]" for index in range(len(images)))
    return list(zip(indices, images, labels, masks, strict=True))


def _check_example(
    index: str,
    image: Any,
    labels: Any,
    mask: Any,
    channel_axis: Any,
    spacing: Any,
    model: Any,
) -> tuple[Example, Lattice]:
    name = f"images{index}"
    shape = read_array(image, name).shape
    if 0 in shape:
        raise ValueError(f"`{name}` is empty; it has shape {shape}.")
    if reads_channels(model):
        joint_axis(model, shape, channel_axis)
    source = check_masked_image(
        image, mask, channel_axis, name, advice="pass `channel_axis=-1`"
    )
    first, others = joined(source) if source.channel_axes else (source, [])
    labels = align(labels, f"labels{index}", source.names, source.channel_axes)
    labels = check_array(labels, f"labels{index}", classes=True)
    if labels.shape != first.shape:
        raise ValueError(
            f"`labels{index}` must have the shape of `{name}` without its channels, "
            f"{first.shape}; got {labels.shape}. Channels need `channel_axis`."
        )
    space = check_axes(first.shape, spacing, sheets=False)
    if space.ndim < 2:
        raise ValueError(f"`{name}` must be 2-D or 3-D; got shape {shape}.")

    def volume(array: Array) -> Array:
        return as_volume(space.squeeze(array))

    example = Example(
        pixel_grid(space),
        [volume(each) for each in (first.array, *others)],
        None if first.mask is None else volume(first.mask),
        volume(labels),
    )
    for _, part in _tiles(example):
        for each in part.channels:
            check_values(each, part.mask, False, name)
    return example, space


def _check_meaning(labels: list[Array]) -> None:
    """Refuse labels that are not bool, unless they are strokes of both kinds."""
    for each in labels:
        if each.dtype.kind == "f":
            raise ValueError(_MEANING.format(f"got the dtype {each.dtype}"))
    least = min((int(each.min()) for each in labels), default=0)
    most = max((int(each.max()) for each in labels), default=0)
    if least < UNLABELLED or most > RIDGE:
        raise ValueError(_MEANING.format(f"got values from {least} to {most}"))
    if most == BACKGROUND:
        raise ValueError(_MEANING.format("got one class only, and no ridge (2)"))
    if most and not any(
        (row == BACKGROUND).any() for each in labels for row in _slabs(each)
    ):
        raise ValueError(_MEANING.format("got one class only, and no background (1)"))


def _slabs(volume: Array) -> Iterator[Array]:
    box = Box.of(volume.shape)
    return (volume[tile.within(box)] for tile in box.tiles(MOST_PIXELS, (0, 0, 0)))


def _check_classes(regions: list[Example], masked: bool) -> None:
    """Refuse labels that lack a class where they count."""
    where = " inside `mask`" if masked else ""
    if not regions:
        raise ValueError(_MEANING.format(f"got no labels{where}"))
    for value, name in (RIDGE, "ridge"), (BACKGROUND, "background"):
        if not any((region.classes() == value).any() for region in regions):
            raise ValueError(
                f"`labels` has one class only{where}, and no {name}. The model must "
                "see both ridge and background."
            )


def _cell(grid: PixelGrid) -> Shape:
    return grid.steps(CELL[sum(grid.unit)])


def _tiles(example: Example) -> Iterator[tuple[Box, Example]]:
    """Yield boxes of cells with their pixels, so that no scan needs much memory."""
    cell, whole = _cell(example.grid), example.grid.box
    for cells in whole.coarser(cell).tiles(
        MOST_PIXELS // int(np.prod(cell)), (0, 0, 0)
    ):
        raise_if_cancelled()
        yield cells, example.cut(cells.finer(cell) & whole)


def _labelled_boxes(example: Example) -> list[Box]:
    """Return boxes that hold all labels and their surroundings, and little else."""
    grid, cell, found = example.grid, _cell(example.grid), []
    for cells, part in _tiles(example):
        labelled = part.classes() > UNLABELLED
        if labelled.any():
            for axis, step in reversed(list(enumerate(cell))):
                starts = np.arange(0, labelled.shape[axis], step)
                labelled = np.logical_or.reduceat(labelled, starts, axis)
            found.append(np.argwhere(labelled) + cells.start)

    def cover(cells: Array) -> list[Box]:
        tight = Box(*(tuple(end.tolist()) for end in (cells.min(0), cells.max(0) + 1)))
        whole = tight.grown((MARGIN,) * 3).finer(cell) & grid.box
        fits = whole.size <= MOST_PIXELS
        if len(cells) == 1 or (fits and 2 * len(cells) >= tight.size):
            return [whole]
        axis = int(np.argmax(tight.shape))
        first = cells[:, axis] < tight.start[axis] + tight.shape[axis] // 2
        halves = cover(cells[first]) + cover(cells[~first])
        return [whole] if fits and whole.size <= sum(b.size for b in halves) else halves

    return cover(np.concatenate(found)) if found else []
