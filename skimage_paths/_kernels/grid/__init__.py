"""The kernels of copies and acyclic graphs."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import best_paths as best_paths
    from . import transpose as transpose
else:
    __getattr__ = loader(__name__)
