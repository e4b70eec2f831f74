"""The kernels of the conversion of values to keys."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import distinct as distinct
    from . import ordering as ordering
else:
    __getattr__ = loader(__name__)
