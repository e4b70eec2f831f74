"""Docstrings for the lazy functions, which defer to their in-memory twins."""

from collections.abc import Callable

from .._core.docstrings import Function

_TEMPLATE = """{summary}

The definition, the arguments and the references are those of
:func:`skimage_paths.{name}`. There is no `out`, and `workers`, the number of threads
per chunk, defaults to 1.

Returns
-------
dask.array.Array
    Equal to the in-memory result, and chunked like `image`.

Examples
--------
>>> import dask.array as da
>>> image = da.from_array(np.array([1, 9, 1, 5, 5, 5, 1]), chunks=2)
>>> {name}(image, {arguments}).compute()
array({result})
"""


def twin(arguments: str, result: list[int]) -> Callable[[Function], Function]:
    """Complete a docstring with an example. The function itself stays as it is."""

    def decorate(function: Function) -> Function:
        function.__doc__ = _TEMPLATE.format(
            summary=function.__doc__,
            name=function.__name__,
            arguments=arguments,
            result=result,
        )
        return function

    return decorate
