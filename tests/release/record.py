"""Record the installed package as a release: ``python tests/release/record.py NAME``.

`test_release.py` then holds every later version to what is recorded.
"""

import importlib
import inspect
import json
import pickle
import sys
from pathlib import Path

import numpy as np
from calls import CALLS, ESTIMATES, METHODS, NETWORKS, OBJECTS, contents

MODULES = ["skimage_paths", "skimage_paths.dask", "skimage_paths.data"]


def signatures():
    """Return the parameters of each public name, or None if it cannot be called."""
    members = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            members[f"{module.__name__}.{name}"] = value = getattr(module, name)
            for attribute in dir(value) if inspect.isclass(value) else ():
                if not attribute.startswith("_"):
                    full_name = f"{module.__name__}.{name}.{attribute}"
                    members[full_name] = getattr(value, attribute)
    return {
        name: parameters(value) if callable(value) else None
        for name, value in members.items()
    }


def parameters(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def record(folder):
    folder.mkdir()
    rows = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in signatures().items()]
    (folder / "signatures.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    results = {name: call() for name, call in (CALLS | ESTIMATES).items()}
    np.savez_compressed(folder / "results.npz", **results)
    objects = {name: make() for name, make in OBJECTS.items()}
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects, protocol=4))
    networks = [(network := make(), contents(network)) for make in NETWORKS.values()]
    (folder / "networks.pickle").write_bytes(pickle.dumps(networks, protocol=4))
    # Only now, or the pickles above would hold the cached properties.
    derived = [{name: use(n) for name, use in METHODS.items()} for n, _ in networks]
    (folder / "methods.pickle").write_bytes(pickle.dumps(derived, protocol=4))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(Path(__file__).parent / sys.argv[1])
