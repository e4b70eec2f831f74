"""The kernels of the Dask forms."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import bottlenecks as bottlenecks
else:
    __getattr__ = loader(__name__)
