"""Compare the speed of two builds, on cases that together load every kernel.

``python benchmarks/builds.py REFERENCE OTHER LEAST`` takes two folders that each hold
an unpacked wheel. It fails if a result differs, or if in any case the other build has
less than LEAST of the reference's speed. Each call has one worker, and its time is the
processor's.
"""

import hashlib
import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from scipy import sparse
from skimage import morphology

KINDS = ("uint8", "uint16", "float32")
#: The builds take turns. A case that seems too slow gets the larger number of rounds.
ROUNDS = 3, 15


def cases() -> dict[str, Callable[..., Any]]:
    """Return calls that lack only `workers`, by name."""
    from harness import photograph, volume

    import skimage_paths as sp
    from skimage_paths import dask as lazy

    def measure(mask: Any, workers: int) -> Any:
        return sp.measure_ridges(mask).skeleton

    def chunked_rorpo(cube: Any, workers: int) -> Any:
        return lazy.rorpo(da.from_array(cube, 32), 8).compute(scheduler="sync")

    grey = {kind: photograph("grass", kind, 512) for kind in (*KINDS, "float64")}
    image, cube, flags = grey["uint8"], volume(64), photograph("grass", "bool")
    small, disk = image[:256, :256], morphology.disk(7)
    ring = sp.Adjacency([(0, 1), (1, 0), (-1, -1)])
    chain = sparse.diags([1.0, 1.0], [1, 256], (small.size,) * 2, format="csr")
    rank, generalized = sp.scale_invariant_rank, sp.generalized_path_opening
    criteria = sp.opening_with_reconstruction_criteria
    table: dict[str, tuple[Any, ...]] = {
        "paths, bool": (sp.path_opening, flags, 100),
        "paths, float64": (sp.path_opening, grey["float64"], 10),
        "paths, long": (sp.path_opening, grey["float32"], 500),
        "paths, ordered": (
            partial(sp.path_opening, spacing=(2, 1)),
            grey["float32"],
            400,
        ),
        "paths, 3-D": (sp.path_opening, cube, 20),
        "paths, sparse graph": (sp.path_opening, small, 20, chain),
        "constrained": (partial(sp.path_opening, constrained=True), image, 50),
        "incomplete": (sp.incomplete_path_opening, image, 50, 2),
        "robust": (sp.robust_path_opening, image, 50, 2),
        "generalized, bool": (generalized, flags, 100, 0.95),
        "generalized, 3-D": (generalized, cube[:32], 20, 0.9),
        "rank, bool, axis 0": (partial(rank, axis=0), flags, 0.8),
        "rank, bool, axis 1": (partial(rank, axis=1), flags, 0.8),
        "rank, float32, axis 1": (partial(rank, axis=1), grey["float32"], 0.8),
        "parsimonious": (sp.parsimonious_path_opening, image, 100),
        "best path": (sp.best_path_score, grey["float64"] - 128),
        "transform": (sp.path_opening_transform, flags),
        "cycles": (sp.cycle_opening, small, ring, 12),
        "cycles, any length": (sp.cycle_opening, small, ring),
        "lines, float64": (sp.line_opening, grey["float64"], 21),
        "measurement": (measure, flags[:128, :128]),
        "rorpo, chunked": (chunked_rorpo, cube[:32]),
        "spans": (sp.span_opening, image, 100),
        "spans, 3-D": (sp.span_opening, cube, 20),
        "mask": (sp.ridge_probability, small),
        "ridges": (sp.path_ridges, image),
        "ridges, 3-D": (sp.path_ridges, cube, 20, 3),
        "rorpo": (sp.rorpo, cube, 15),
        "criteria": (criteria, image, 5, 2),
        "criteria, dilate-open": (partial(criteria, order="dilate-open"), image, 5, 2),
        "granulometry, areas": (sp.granulometry, image, [10, 100], "area"),
        "rank-max": (sp.rank_max_opening, image, disk, 100),
        "granulometry, disks": (sp.granulometry, image, 10),
        "granulometry, float32": (sp.granulometry, grey["float32"], 10, "square"),
        "size transform": (sp.size_transform, image, 10),
    }
    for kind in KINDS:
        table |= {
            f"paths, {kind}": (sp.path_opening, grey[kind], 100),
            f"generalized, {kind}": (generalized, grey[kind][:256, :256], 100, 0.95),
            f"lines, {kind}": (sp.line_opening, grey[kind], 21),
            f"reconstruction, {kind}": (sp.opening_by_reconstruction, grey[kind], 5),
        }
    return {name: partial(*table[name]) for name in sorted(table)}


def serve() -> None:
    """Print the cases; then time each one that is named on a line of the input."""
    from skimage_paths import _kernels

    calls = cases()
    print(json.dumps([_kernels.__file__, list(calls)]), flush=True)
    for line in sys.stdin:
        times: list[float] = []
        while len(times) < 2 or sum(times) < 0.05:
            start = time.process_time()
            result = calls[line.strip()](workers=1)
            times.append(time.process_time() - start)
        digest = hashlib.sha256(np.array(getattr(result, "volumes", result)).tobytes())
        loaded = [name for name in sys.modules if name.startswith(_kernels.__name__)]
        print(json.dumps([min(times), digest.hexdigest(), loaded]), flush=True)


def kernel_name(module: str) -> str:
    """Drop the package and the CPU target from the name of a module."""
    return re.sub(r".*\.|_(baseline|avx\d+)$", "", module)


class Build:
    """A process that has imported the package from `folder`."""

    def __init__(self, folder: str) -> None:
        self.process = subprocess.Popen(
            [sys.executable, __file__, "serve"],
            env={**os.environ, "PYTHONPATH": folder},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        path, self.cases = json.loads(self.process.stdout.readline())
        if not Path(path).is_relative_to(Path(folder).absolute()):
            sys.exit(f"{path} hides the build in {folder}.")
        self.unused = {
            kernel_name(file.name.partition(".")[0])
            for file in Path(path).parent.rglob(f"*{EXTENSION_SUFFIXES[-1]}")
        }

    def run(self, case: str) -> tuple[float, str]:
        """Return the time of a case, and a digest of its result."""
        print(case, file=self.process.stdin, flush=True)
        seconds, digest, loaded = json.loads(self.process.stdout.readline())
        self.unused -= set(map(kernel_name, loaded))
        return seconds, digest


def compare(reference: Build, other: Build, least: float) -> list[str]:
    """Print the relative speed in each case, and return the faults."""
    faults, speeds = [], []
    for case in reference.cases:
        best = np.full(2, np.inf)
        for done in range(1, max(ROUNDS) + 1):
            times, digests = zip(reference.run(case), other.run(case), strict=True)
            best = np.minimum(best, times)
            if (speed := best[0] / best[1]) >= least and done >= min(ROUNDS):
                break
        print(f"{case:<28}{best[0] * 1e3:8.1f} ms{best[1] * 1e3:8.1f} ms{speed:7.0%}")
        speeds.append(speed)
        if speed < least:
            faults.append(f"Below {least:.0%}: {case}")
        if digests[0] != digests[1]:
            faults.append(f"The results differ: {case}")
    print(f"Lowest {min(speeds):.0%}, mean {statistics.geometric_mean(speeds):.0%}")
    return faults + [f"No case loads the kernel {name}" for name in other.unused]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["serve"]:
            serve()
        case [reference, other, least]:
            faults = compare(Build(reference), Build(other), float(least))
            sys.exit("\n".join(faults) or 0)
        case _:
            sys.exit(__doc__)
