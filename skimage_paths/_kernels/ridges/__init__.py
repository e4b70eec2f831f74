"""The kernels of the ridge map."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import filters as filters
else:
    __getattr__ = loader(__name__)
