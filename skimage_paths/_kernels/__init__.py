"""The compiled kernels, and the choice among their builds for each CPU target.

They know plain buffers, and nothing of users' arguments. Each folder serves the layer
of its name, and has a typed stub beside each kernel.
"""

import os
from collections.abc import Callable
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


def loader(package: str) -> Callable[[str], ModuleType]:
    """Return the `__getattr__` of a folder: it gives the best build of a kernel."""
    return lambda name: _load(f"{package}.{name}", target)


@cache
def _load(name: str, target: str) -> ModuleType:
    usable = TARGETS[TARGETS.index(target) :: -1]
    for build in *(f"{name}_{suffix}" for suffix in usable), name:
        if find_spec(build):
            return import_module(build)
    raise AttributeError(f"There is no kernel {name!r}.")
