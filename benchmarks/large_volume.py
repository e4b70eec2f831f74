"""Filter a Zarr volume into Zarr on two workers that may each hold a quarter of it.

    python benchmarks/large_volume.py [side]

The default uint8 cube of side 1280 (2.1 GB) goes in a temporary folder. Below that
side the workers keep their limit, as Python itself fills much of it. Unix only.
"""

import resource
import sys
import tempfile
import time

import dask
import dask.array as da
import harness
import numpy as np
from distributed import Client, LocalCluster
from harness import Array

import skimage_paths as sp
import skimage_paths.dask as spd

LENGTH, CHUNK, SIDE = 10, 160, 1280
#: The side of the corner that is also opened in memory.
CORNER = 3 * CHUNK
#: With Dask's default, glibc returns each freed array to the system at once.
KEEP_FREED_MEMORY = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}


def noise(block: Array, block_id: tuple[int, ...]) -> Array:
    return np.random.default_rng(block_id).integers(0, 256, block.shape, np.uint8)


def peak_memory() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def local_cluster(limit: int) -> LocalCluster:
    """Start two workers that may each hold `limit` bytes."""
    with dask.config.set(KEEP_FREED_MEMORY):
        return LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit=limit,
            host="127.0.0.1",
            dashboard_address=None,
        )


def main(side: int = SIDE) -> None:
    harness.print_machine("dask", "zarr")
    blank = da.empty((side,) * 3, dtype=np.uint8, chunks=CHUNK)
    limit = max(side, SIDE) ** 3 // 4
    with (
        tempfile.TemporaryDirectory() as folder,
        local_cluster(limit) as cluster,
        Client(cluster) as client,
    ):
        blank.map_blocks(
            noise, dtype=np.uint8, meta=np.empty((0, 0, 0), np.uint8)
        ).to_zarr(f"{folder}/in.zarr")
        volume, workers = da.from_zarr(f"{folder}/in.zarr"), set(client.nthreads())
        start = time.perf_counter()
        spd.path_opening(volume, LENGTH).to_zarr(f"{folder}/out.zarr")
        elapsed = time.perf_counter() - start
        peaks = client.run(peak_memory)
        if set(peaks) != workers:
            raise SystemExit("A worker was restarted, so its peak memory is unknown.")

        window = (slice(CORNER),) * 3
        corner = volume[window].compute(scheduler="sync")
        stored = da.from_zarr(f"{folder}/out.zarr")[window].compute(scheduler="sync")

    in_memory = harness.seconds(lambda: sp.path_opening(corner, LENGTH, workers=2), 5)
    core = (slice(CORNER - LENGTH),) * 3
    np.testing.assert_array_equal(stored[core], sp.path_opening(corner, LENGTH)[core])

    print(f"{blank.nbytes / 1e6:.0f} MB, length {LENGTH}, 13 cones: {elapsed:.0f} s")
    ours, theirs = elapsed / blank.size, in_memory / corner.size
    detail = f"{ours * 1e9:.0f} against {theirs * 1e9:.0f} ns a voxel"
    harness.report("speed in % of that in memory", 100 * theirs / ours, 50, detail)
    peak = max(peaks.values()) / 1e6
    harness.report("peak memory of a worker in MB", peak, limit // 10**6, at_most=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
