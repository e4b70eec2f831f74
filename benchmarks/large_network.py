"""From a Zarr volume to the table of its tubes, on two workers of 2 GB each.

    python benchmarks/large_network.py [side]

The default uint8 cube of side 1280 (2.1 GB) goes in a temporary folder. It holds noisy,
wavy tubes of known length, which a threshold separates. Unix only.
"""

import sys
import tempfile
import time

import dask.array as da
import harness
import numpy as np
from distributed import Client
from harness import Array
from large_volume import SIDE, local_cluster, peak_memory

import skimage_paths.dask as spd

CHUNK, LIMIT = 256, 2 * 10**9
#: The distance between the tubes, their radius, and the swing and period of their
#: waves.
PITCH, RADIUS, SWING, PERIOD = 80, 4, 25, 160


def tubes(block: Array, block_info: dict) -> Array:
    """Draw tubes along the last axis, which cross the faces of the chunks."""
    ranges = block_info[None]["array-location"]
    z, y, x = np.ix_(*(np.arange(*each, dtype="f4") for each in ranges))
    across = (y - SWING * np.sin(2 * np.pi * x / PERIOD)) % PITCH - PITCH / 2
    inside = (z % PITCH - PITCH / 2) ** 2 + across**2 < RADIUS**2
    rng = np.random.default_rng(block_info[None]["chunk-location"])
    return rng.integers(0, 64, block.shape, np.uint8) + np.uint8(128) * inside


def main(side: int = SIDE) -> None:
    harness.print_machine("dask", "zarr")
    blank = da.empty((side,) * 3, dtype=np.uint8, chunks=CHUNK)
    with (
        tempfile.TemporaryDirectory() as folder,
        local_cluster(LIMIT) as cluster,
        Client(cluster) as client,
    ):
        blank.map_blocks(tubes, meta=blank._meta).to_zarr(f"{folder}/in.zarr")
        workers, start = set(client.nthreads()), time.perf_counter()
        mask = da.from_zarr(f"{folder}/in.zarr") > 100
        network = spd.measure_ridges(mask, max_width=4 * RADIUS)
        elapsed, peaks = time.perf_counter() - start, client.run(peak_memory)
    if set(peaks) != workers:
        raise SystemExit("A worker was restarted, so its peak memory is unknown.")
    x = np.linspace(0, side, 100 * side)
    each = np.hypot(np.diff(x), np.diff(SWING * np.sin(2 * np.pi * x / PERIOD))).sum()
    error = network.total_length / (each * (side // PITCH) ** 2) - 1
    print(f"{blank.nbytes / 1e6:.0f} MB in {elapsed:.0f} s: {network}")
    harness.report("error of the length in %", 100 * abs(error), 1, at_most=True)
    for name, peak in ("a worker", max(peaks.values())), ("the client", peak_memory()):
        harness.report(
            f"peak memory of {name} in MB", peak / 1e6, LIMIT / 1e6, at_most=True
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
