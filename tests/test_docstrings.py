"""Every public function has a docstring with an example, and the examples are true."""

import doctest
import importlib
import inspect
import re

import numpy as np
import pytest

import skimage_paths

MODULES = ["skimage_paths", "skimage_paths.dask"]
PUBLIC = [
    (module, name)
    for module in MODULES
    for name in importlib.import_module(module).__all__
]


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_examples(module, name):
    module = importlib.import_module(module)
    names = {"np": np, **vars(skimage_paths), **vars(module)}
    finder = doctest.DocTestFinder()
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in finder.find(getattr(module, name), name, module=False, globs=names):
        runner.run(test)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_shared_parts_are_filled_in(module, name):
    text = getattr(importlib.import_module(module), name).__doc__
    assert not re.search(r"\{[a-z_]+\}", text)


# Nobody calls `RidgeModel`, and it has no public attributes.
@pytest.mark.parametrize("name", sorted({*skimage_paths.__all__} - {"RidgeModel"}))
def test_the_parameters_are_documented_in_order(name):
    function = getattr(skimage_paths, name)
    title = "Attributes" if name in ("Granulometry", "RidgeNetwork") else "Parameters"
    section = inspect.getdoc(function).split(f"{title}\n")[1].split("\n\n")[0]
    entries = re.findall(r"(?m)^\**(\w[\w, ]*?)(?: : .*)?$", section)
    assert ", ".join(entries) == ", ".join(inspect.signature(function).parameters)
