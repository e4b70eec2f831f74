"""The kernels of the ridge model."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import convolution as convolution
    from . import normalisation as normalisation
else:
    __getattr__ = loader(__name__)
