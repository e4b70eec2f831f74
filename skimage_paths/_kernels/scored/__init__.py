"""The kernels of scale-invariant ranks, parsimonious paths and cycles."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import closed_walks as closed_walks
    from . import parsimonious as parsimonious
    from . import rank_graph as rank_graph
    from . import rank_lines as rank_lines
    from . import rank_scan as rank_scan
    from . import strong_components as strong_components
else:
    __getattr__ = loader(__name__)
