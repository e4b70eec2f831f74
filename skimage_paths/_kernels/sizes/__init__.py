"""The kernels of granulometries."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import components as components
    from . import sums as sums
else:
    __getattr__ = loader(__name__)
