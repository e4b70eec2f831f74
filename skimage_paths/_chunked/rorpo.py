"""RORPO chunk by chunk. In 3-D, a first pass settles the planes that chunks share."""

import itertools
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_integer
from .._core.extremes import fill_masked
from .._core.keys import from_keys, to_keys
from .._paths.borders import joint_reach
from .._paths.openings import incomplete_path_opening, path_opening, robust_path_opening
from .._ridges.orientations import Ranks, rank_in_place
from .._ridges.rorpo import Opening, Rorpo, check_rorpo, components
from .blocks import Block, Channel, Lazy, check_lazy_image
from .interfaces import ChunkGrid, Interfaces, Report
from .paths import covers, no_exact_form


def lazy_rorpo(
    image: Any,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    workers: int | None = 1,
    spacing: Any = None,
    **arguments: Any,
) -> Any:
    """Return the lazy response, and the direction if asked."""
    given = check_lazy_image(image, mask, channel_axis)
    source, spacing = given.squeeze(spacing)
    steps = check_rorpo(source.shape, spacing=spacing, workers=workers, **arguments)
    gap = _longest_gap(steps.opening)
    reach = [r + 2 * gap for r in joint_reach([*itertools.chain(*steps.scales)])]
    fields: list[Any] = [("response", source.dtype)]
    if steps.with_direction:
        fields.append(("direction", np.float32, (len(given.shape),)))
    dtype = np.dtype(fields)
    axes = components(given, source)
    both = source.map(lambda one: _on_channel(one, steps, reach, dtype, axes), dtype)
    response = source.deliver(_field(both, "response"))
    return (response, _field(both, "direction")) if steps.with_direction else response


def _longest_gap(opening: Opening | None) -> int:
    """Return the `max_gap` of an `opening`, or refuse one whose reach is unknown."""
    function, keywords = opening, {}
    if isinstance(opening, partial) and not opening.args:
        function, keywords = opening.func, opening.keywords
    local = None, path_opening, incomplete_path_opening, robust_path_opening
    harmless = {"max_missing", "max_gap", "constrained"}
    if function not in local or keywords.keys() - harmless:
        raise no_exact_form(
            "`rorpo` with this `opening`",
            "the reach is known only for a `partial` of the plain, incomplete "
            "or robust opening that sets `max_missing`, `max_gap` or `constrained`",
        )
    return check_integer(keywords.get("max_gap", 0), "max_gap")


def _on_channel(
    channel: Channel, steps: Rorpo, reach: list[int], dtype: Any, axes: list[int]
) -> Lazy:
    """Work on keys of full width, which mean the same in every chunk."""
    shape, black = channel.values.shape, steps.black_ridges
    native = channel.values.dtype.newbyteorder("=")
    scales = range(len(steps.scales))
    key_dtype = to_keys(np.empty(0, native)).dtype

    def thicken(block: Block) -> Array:
        keys = to_keys(fill_masked(block.values, block.mask, black), black)
        return steps.thicken(keys, block.mask, native)[block.core]

    thick = channel.map(thicken, [steps.radius] * len(shape), key_dtype)
    work = Channel(thick, channel.mask, (("image", channel.values),))
    covered = steps.opening is None and all(
        covers(paths, shape) for paths in itertools.chain(*steps.scales)
    )
    floor = None
    if native.kind != "b" and (channel.mask is not None or not covered):
        floor = work.floor(closing=False)
    # One pixel more for the interface that a chunk shares with the next, one for the
    # floor.
    depth = [r + 2 for r in reach]

    def responses(
        block: Block, floor: Any, scale: int, crossing: bool = False
    ) -> list[Array]:
        keys = to_keys(block.extras[0], black)
        # An image that is masked everywhere has no floor that stands for a value.
        empty = block.mask is not None and not block.mask.any()
        with_floor = block.with_floor(None if empty else floor)
        thick = with_floor.values
        if block.mask is not None and with_floor.mask is not None:
            keys = keys * block.mask
            thick = np.where(with_floor.mask, thick, 0 if floor is None else floor)
        found = steps.responses(
            keys,
            thick.astype(key_dtype),
            with_floor.mask,
            native,
            scale,
            crossing,
        )
        closed = tuple(slice(part.start, part.stop + 1) for part in block.core)
        return [response[closed].copy() for response in found]

    def finish(block: Block, floor: Any, interfaces: list[Interfaces] | None) -> Array:
        def seed(scale: int, ranks: Ranks) -> None:
            if interfaces is not None:
                where = block.place, block.start, ranks.first.shape
                for face, interface in grid.on_interfaces(interfaces[scale], *where):
                    ranks.fifth[face], ranks.sixth[face] = interface

        response, direction = steps.measure(
            partial(responses, block, floor),
            lambda keys: from_keys(keys, native, black),
            native,
            block.mask is not None,
            seed,
        )
        own = tuple(slice(part.stop - part.start) for part in block.core)
        result = np.zeros(response[own].shape, dtype)
        result["response"] = response[own]
        if direction is not None:
            result["direction"][..., axes] = direction[own]
        return result

    grid = ChunkGrid(work.merged(depth).values.chunks)

    def report(block: Block, floor: Any) -> list[Report]:
        ranks = (rank_in_place(responses(block, floor, scale)) for scale in scales)
        return [
            grid.report(block.place, block.start, [r.fifth, r.sixth], r.fourth)
            for r in ranks
        ]

    def settle(reports: list[list[Report]]) -> list[Interfaces]:
        return [grid.settle(scale) for scale in zip(*reports, strict=True)]

    interfaces = None
    if len(shape) == 3 and max(map(len, grid.chunks)) > 1:
        interfaces = work.reduce(report, depth, settle, floor)
    return work.map(finish, depth, dtype, floor, interfaces)


def _field(both: Lazy, name: str) -> Lazy:
    """Return ``both[name]``, which Dask lacks under query planning."""
    dtype = both.dtype[name]
    return both.map_blocks(
        itemgetter(name),
        dtype=dtype.base,
        chunks=(*both.chunks, *((side,) for side in dtype.shape)),
        new_axis=list(range(both.ndim, both.ndim + dtype.ndim)),
        meta=np.empty([0] * (both.ndim + dtype.ndim), dtype.base),
    )
