"""Whatever the arguments, a call returns or raises an error of ours that names one."""

import inspect
import traceback
from dataclasses import is_dataclass
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st
from odd_arguments import Arguments

import skimage_paths as sp
import skimage_paths.dask as spd

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*as a volume",
    "ignore:`length` or `width` is too large",
    # Dask joins masked chunks of float16 with a fill value of 1e20.
    "ignore:overflow encountered in cast:RuntimeWarning:numpy.ma",
)

# Users get the dataclasses as results, and do not call them. Fitting needs PyTorch, so
# its test is in `teaching`.
PUBLIC = [name for name in sp.__all__ if not is_dataclass(getattr(sp, name))]
PUBLIC.remove("fit_ridges")
EXAMPLES = settings().max_examples


@pytest.fixture(autouse=True, scope="module")
def little_memory():
    """Have the calls that need gigabytes refused, not run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("skimage_paths._core.limits.available_memory", lambda: 2**27)
        yield


def attempt(call, function):
    """Return the result of `call`, or our error on an argument of `function`."""
    try:
        return call()
    except (ValueError, TypeError, OverflowError, MemoryError) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        ours = Path(sp.__file__).parent in Path(frame.filename).parents
        named = any(
            f"`{name}" in str(error) for name in inspect.signature(function).parameters
        )
        if not (ours and frame.line.startswith("raise") and named):
            raise
        return error


def check_in_memory(name, random, show=note):
    function = getattr(sp, name)
    arguments = Arguments(random, function).draw()
    show(repr(arguments))
    result = attempt(lambda: function(**arguments), function)
    if (out := arguments.get("out")) is not None:
        first = result[0] if isinstance(result, tuple) else result
        assert not out.any() if isinstance(result, Exception) else first is out


def check_in_chunks(name, random, show=note):
    function = getattr(sp, name)
    arguments = Arguments(random, function).draw()
    for only_in_memory in "out", "progress":
        arguments.pop(only_in_memory, None)
    first, image = next(iter(arguments.items()))
    chunks = random.choice([2, 3, 5] if np.ndim(image) < 3 else [4, 5])
    show(repr((arguments, chunks)))
    lazy = {first: da.from_array(np.asanyarray(image), chunks)}

    def compute():
        return dask.compute(getattr(spd, name)(**arguments | lazy), scheduler="sync")[0]

    ours = attempt(compute, function)
    if "no exact chunked form" in str(ours):
        return
    theirs = attempt(lambda: function(**arguments), function)
    if isinstance(theirs, Exception) or isinstance(ours, Exception):
        assert type(ours) is type(theirs), (ours, theirs)
    elif isinstance(theirs, sp.Granulometry) and not theirs.volumes.size:
        assert not ours.volumes.size  # without a channel, no chunk sees the labels
    elif isinstance(theirs, sp.Granulometry):
        np.testing.assert_allclose(
            *(one.volumes.astype(float) for one in (ours, theirs))
        )
    elif isinstance(theirs, sp.RidgeNetwork):
        np.testing.assert_equal(ours.paths, theirs.paths)
    else:
        np.testing.assert_equal(ours, theirs)


@pytest.mark.parametrize("name", PUBLIC)
@settings(max_examples=max(EXAMPLES // 4, 2))
@given(st.randoms(use_true_random=True))
def test_in_memory(name, random):
    check_in_memory(name, random)


@pytest.mark.parametrize("name", spd.__all__)
@settings(max_examples=max(EXAMPLES // 10, 2))
@given(st.randoms(use_true_random=True))
def test_in_chunks(name, random):
    check_in_chunks(name, random)
