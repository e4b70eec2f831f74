"""The file of a saved model.

It is a NumPy ``.npz`` archive. ``format`` holds the version of the format, ``settings``
holds the fields of `Settings` as JSON, and the other arrays are the weights.
"""

import io
import json
import operator
import os
import zipfile
import zlib
from dataclasses import asdict
from typing import IO, Any

import numpy as np

from .._core.checks import Array
from .inputs import count_inputs
from .settings import Lesson, Settings
from .weights import OUTPUTS, check_shapes

#: What a later release computes from a file must not change. A change in the inputs,
#: the layers or the blend needs a new version, and a way to run the older ones.
VERSION = 1
#: Marks a file as a model of this package.
MARK = "skimage_paths.RidgeModel"

File = str | os.PathLike[str] | IO[bytes]


def encode(arrays: dict[str, Array], settings: Settings) -> bytes:
    """Return the contents of a model's file."""
    header = {"kind": MARK, "format": VERSION, "settings": json.dumps(asdict(settings))}
    np.savez(buffer := io.BytesIO(), **header, **arrays)  # type: ignore[arg-type]
    return buffer.getvalue()


def read_model(file: File) -> tuple[dict[str, Array], Settings]:
    """Return the weights and the settings in a file, or say what is wrong with it."""
    if isinstance(file, str | os.PathLike):
        with open(file, "rb") as opened:
            return _decode(opened.read(), f"`file` {os.fspath(file)!r}")
    if isinstance(file, io.TextIOBase) or not hasattr(file, "read"):
        raise TypeError(f"`file` must be a path or a binary file; got {file!r}.")
    return _decode(file.read(), "`file`")


def _decode(data: bytes, name: str) -> tuple[dict[str, Array], Settings]:
    foreign = ValueError(f"{name} is not a model that `RidgeModel.save` wrote.")
    if not b"PK\x03\x04".startswith(data[:4]):
        raise foreign
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as stored:
            ours = "kind" in stored and str(stored["kind"]) == MARK
            arrays = dict(stored) if ours else {}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError) as error:
        raise ValueError(f"{name} is cut short or damaged: {error}") from error
    if not arrays.pop("kind", None):
        raise foreign
    try:
        if (version := int(arrays.pop("format"))) <= VERSION:
            return arrays, _settings(json.loads(str(arrays.pop("settings"))), arrays)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ValueError(f"{name} is damaged: {error!r}") from error
    raise ValueError(
        f"{name} has format {version}, which is newer than this release of "
        f"skimage_paths reads ({VERSION}). Upgrade the package."
    )


def _settings(fields: dict[str, Any], arrays: dict[str, Array]) -> Settings:
    """Return the settings, if the weights fit them. The kernels check no shapes."""
    if (lesson := fields.pop("lesson")) is not None:
        lesson = Lesson(**{key: _tuples(value) for key, value in lesson.items()})
        count = len(lesson.ranges)
        shapes = [np.shape(a) for a in (lesson.ranges, lesson.levels, lesson.mixing)]
        if shapes != [(count, 2), (count, 2), (count, count)]:
            raise ValueError("its channels do not agree")
    settings = Settings(**fields, lesson=lesson)
    sizes = [settings.outline, settings.likely, settings.sure, settings.length]
    if not (
        settings.ndim in (2, 3)
        and np.isfinite(sizes).all()
        and settings.length > 0
        and operator.index(settings.growth) >= 0
    ):
        raise ValueError("its settings are out of range")
    kinds = settings.ndim - 1 if lesson is None else 1
    check_shapes(arrays, settings.ndim, count_inputs(lesson), kinds * OUTPUTS)
    return settings


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
