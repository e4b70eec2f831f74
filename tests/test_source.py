"""What mypy and a reader rely on in the source."""

import ast
import inspect
import re
from collections import Counter
from pathlib import Path

import pytest

import skimage_paths as sp
import skimage_paths.dask as spd

SOURCE = Path(__file__).parents[1] / "skimage_paths"


def nodes(path, kind):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


@pytest.mark.parametrize("kernel", sorted(SOURCE.rglob("*.pyx")), ids=lambda p: p.stem)
def test_a_stub_has_the_parameters_of_its_kernel(kernel):
    found = re.findall(r"(?ms)^ *def (\w+)\((.*?)\):$", kernel.read_text("utf-8"))
    defined = {
        name: re.findall(r"(\w+)(?:=\w+)?\s*(?:,|$)", re.sub(r"\[.*?]", "", parameters))
        for name, parameters in found
    }
    stubs = nodes(kernel.with_suffix(".pyi"), ast.FunctionDef)
    stubbed = {stub.name: [each.arg for each in stub.args.args] for stub in stubs}
    assert stubbed.items() <= defined.items()
    assert defined.keys() - stubbed.keys() <= {
        "__init__"
    }  # of a class used only within


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for path in SOURCE.rglob("*.py") for node in nodes(path, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("module", [sp, spd, sp.data])
def test_help_prints_annotations_as_they_are_written(module):
    for name in module.__all__:
        value = getattr(module, name)
        methods = vars(value).values() if inspect.isclass(value) else []
        for each in value, *filter(inspect.isfunction, methods):
            text = str(inspect.signature(each))
            assert len(text) < 600 and "numpy." not in text, name
