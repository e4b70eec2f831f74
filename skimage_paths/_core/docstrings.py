"""Write once the parts that several docstrings share."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {
    "channel_axis": """
        channel_axis : int or tuple of int, optional
            The axis or axes of the channels, each of which is processed on its own.""",
    "out": """
        out : ndarray, optional
            Where to put the result. It may be or overlap an input.""",
    "workers": """
        workers : int, optional
            The most threads to use. None or -1 uses all cores that the process may.""",
    "path_mask": """
        mask : array_like of bool, optional
            No path uses a pixel where this is False, not even as a gap. Such pixels may
            be NaN, and the result copies them.""",
    "gronde": """
        J. J. van de Gronde, A. R. Offringa and J. B. T. M. Roerdink, "Efficient and
        robust path openings using the scale-invariant rank operator", J. Math.
        Imaging Vis. 56(3), 455-471, 2016. :DOI:`10.1007/s10851-016-0649-5`""",
    "heijmans": """
        H. Heijmans, M. Buckley and H. Talbot, "Path openings and closings",
        J. Math. Imaging Vis. 22, 107-119, 2005. :DOI:`10.1007/s10851-005-4885-3`""",
    "luengo": """
        C. L. Luengo Hendriks, "Constrained and dimensionality-independent path
        openings", IEEE Trans. Image Process. 19, 2010.
        :DOI:`10.1109/TIP.2010.2044959`""",
    "najman": """
        L. Najman and H. Talbot, "Introduction to mathematical morphology", in
        Mathematical Morphology: From Theory to Applications, ISTE-Wiley, 2010.""",
    "terol": """
        I. R. Terol-Villalobos and D. Vargas-Vázquez, "A study of openings and
        closings with reconstruction criteria", ISMM 2002.""",
}


def document(**own: str) -> Callable[[Function], Function]:
    """Fill each ``{name}`` in a docstring from `own` or from the shared parts.

    A part may name further parts. Its lines are indented to where its name stands, and
    the function itself stays as it is.
    """
    parts = _SHARED | own

    def fill(text: str) -> str:
        return re.sub(r"(?m)^(.*?)\{([a-z_]+)\}", insert, inspect.cleandoc(text))

    def insert(match: re.Match[str]) -> str:
        before, name = match.groups()
        return before + fill(parts[name]).replace("\n", "\n" + " " * len(before))

    def decorate(function: Function) -> Function:
        if function.__doc__:  # `python -OO` removes it
            function.__doc__ = fill(function.__doc__)
        return function

    return decorate
