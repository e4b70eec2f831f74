"""RORPO chunk by chunk. In 3-D, chunks exchange their walls until nothing changes."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import dask
import numpy as np

from .._core.checks import Array, Shape, check_integer
from .._core.extremes import fill_masked
from .._core.keys import from_keys, to_keys
from .._paths.borders import joint_reach
from .._paths.openings import incomplete_path_opening, path_opening, robust_path_opening
from .._ridges.orientations import Ranks, rank_in_place
from .._ridges.rorpo import Opening, Rorpo, check_rorpo, components, flood
from .blocks import Block, Channel, Lazy, check_lazy_image
from .paths import covers, no_exact_form

#: For each axis, the reconstructions on the first plane of every chunk but the first.
#: The two leading axes are the scale, and the fifth or the sixth rank.
Walls = list[Array]


def lazy_rorpo(
    image: Any,
    mask: Any = None,
    channel_axis: int | None = None,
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
    response = source.deliver(both["response"])
    return (response, both["direction"]) if steps.with_direction else response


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
    key_dtype = to_keys(np.empty(0, native)).dtype

    def thicken(block: Block) -> Array:
        keys = to_keys(fill_masked(block.values, block.mask, black), black)
        return steps.thicken(keys, block.mask, native)[block.core]

    thick = channel.map(thicken, [steps.radius] * len(shape), key_dtype)
    work = Channel(thick, channel.mask, (channel.values,))
    covered = steps.opening is None and all(
        covers(paths, shape) for paths in itertools.chain(*steps.scales)
    )
    floor = None
    if native.kind != "b" and (channel.mask is not None or not covered):
        floor = work.floor(closing=False)
    # One pixel more for the wall that a chunk shares with the next, one for the floor.
    depth = [r + 2 for r in reach]

    def responses(
        block: Block, floor: Any, scale: int, crossing: bool = False
    ) -> list[Array]:
        keys = to_keys(block.extras[0], black)
        planted = block.planted(floor)
        thick = planted.values
        if block.mask is not None and planted.mask is not None:
            keys = keys * block.mask
            thick = np.where(planted.mask, thick, 0 if floor is None else floor)
        found = steps.responses(
            keys,
            thick.astype(key_dtype),
            planted.mask,
            native,
            scale,
            crossing,
        )
        closed = tuple(slice(part.start, part.stop + 1) for part in block.core)
        return [response[closed].copy() for response in found]

    def finish(block: Block, floor: Any, walls: Walls | None) -> Array:
        def seed(scale: int, ranks: Ranks) -> None:
            for face, wall in _faces(
                walls or [], block.place, _start(block), ranks.first.shape
            ):
                ranks.fifth[face], ranks.sixth[face] = wall[scale]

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

    def fields(block: Block, floor: Any) -> tuple[Shape, Array]:
        scales = range(len(steps.scales))
        ranks = (rank_in_place(responses(block, floor, scale)) for scale in scales)
        return _start(block), np.array([(r.fourth, r.fifth, r.sixth) for r in ranks])

    walls = None
    counts = work.merged(depth).values.numblocks
    if len(shape) == 3 and max(counts) > 1:
        sides = [(*shape[:a], counts[a] - 1, *shape[a + 1 :]) for a in range(3)]

        def settle() -> Walls:
            empty = [
                np.zeros((len(steps.scales), 2, *side), key_dtype) for side in sides
            ]
            with _free_thread():
                return _exchange(work.tasks(fields, depth, floor), empty)

        # How many rounds it takes depends on the data, so one task runs them all.
        walls = dask.delayed(settle, pure=False)()
    return work.map(finish, depth, dtype, floor, walls)


def _start(block: Block) -> Shape:
    """Return where the chunk, without its halo, starts in the image."""
    return tuple(
        o + part.start for o, part in zip(block.origin, block.core, strict=True)
    )


def _faces(
    walls: Walls, index: Shape, start: Shape, shape: Shape
) -> Iterator[tuple[tuple[Any, ...], Array]]:
    """Yield the index of each face that a chunk shares, and its view of the wall."""
    for axis, wall in enumerate(walls):
        for number, end in (index[axis] - 1, 0), (index[axis], -1):
            if 0 <= number < wall.shape[2 + axis]:
                view: list[Any] = [
                    slice(s, s + n) for s, n in zip(start, shape, strict=True)
                ]
                view[axis] = number
                yield (..., end, *[slice(None)] * (2 - axis)), wall[(..., *view)]


def _exchange(tasks: Array, walls: Walls) -> Walls:
    """Reconstruct within chunks and share the walls, until every wall is stable."""
    indices = list(np.ndindex(tasks.shape))
    held = dask.persist(*tasks.flat)
    places = dask.compute(*(dask.delayed(_place)(task) for task in held))
    faces = [
        list(_faces(walls, index, *place))
        for index, place in zip(indices, places, strict=True)
    ]
    pending = list(range(len(held)))
    sent: dict[int, list[Array]] = {}
    while pending:
        rounds = [
            dask.delayed(_flooder(faces[i]), pure=False)(held[i]) for i in pending
        ]
        sent.update(zip(pending, dask.compute(*rounds), strict=True))
        for i in pending:
            for (_, wall), values in zip(faces[i], sent[i], strict=True):
                np.maximum(wall, values, out=wall)
        pending = [
            i
            for i in sent
            if any((w > v).any() for (_, w), v in zip(faces[i], sent[i], strict=True))
        ]
    return walls


def _place(fields: tuple[Shape, Array]) -> tuple[Shape, Shape]:
    """Return the start and the shape of the ranks of a chunk."""
    return fields[0], fields[1].shape[2:]


def _flooder(
    faces: list[tuple[tuple[Any, ...], Array]],
) -> Callable[[tuple[Shape, Array]], list[Array]]:
    """Return the task that floods a chunk from its walls and returns its faces."""

    def run(fields: tuple[Shape, Array]) -> list[Array]:
        limits, seeds = fields[1][:, 0], fields[1][:, 1:].copy()
        for face, wall in faces:
            np.maximum(seeds[face], wall, out=seeds[face])
        for scale, rank in np.ndindex(seeds.shape[:2]):
            seeds[scale, rank] = flood(seeds[scale, rank], limits[scale])
        return [seeds[face].copy() for face, _ in faces]

    return run


def _free_thread() -> AbstractContextManager[Any]:
    """On a cluster, let the worker run other tasks while this one waits for them."""
    try:
        from distributed import get_worker, worker_client

        get_worker()
    except (ImportError, ValueError):
        return nullcontext()
    return worker_client()
