"""The compiled kernels, and the choice among their builds for each CPU target.

They know plain buffers, and nothing of users' arguments.
"""

import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

if find_spec(f"{__name__}.cpu") is None:
    raise ImportError(
        "skimage_paths was imported from a source tree whose kernels are not built "
        f"({os.path.dirname(os.path.dirname(__file__))}). Run `pip install .` in the "
        "checkout and start Python from another folder, or make an editable install: "
        "`pip install meson-python ninja Cython && "
        "pip install --no-build-isolation -e .`"
    )

#: The targets that this CPU can run, slowest first.
TARGETS: tuple[str, ...] = import_module(f"{__name__}.cpu").supported_targets()

target: str = os.environ.get("SKIMAGE_PATHS_CPU") or TARGETS[-1]
if target not in TARGETS:
    raise ImportError(
        f"SKIMAGE_PATHS_CPU is {target!r}, but this CPU runs only {', '.join(TARGETS)}."
    )


def load(name: str) -> ModuleType:
    """Return the kernel module `name`, in its best build up to `target`."""
    return _load(name, target)


@cache
def _load(name: str, target: str) -> ModuleType:
    usable = TARGETS[TARGETS.index(target) :: -1]
    builds = [f"{__name__}.{name}_{suffix}" for suffix in usable]
    return import_module(next(filter(find_spec, builds), f"{__name__}.{name}"))
