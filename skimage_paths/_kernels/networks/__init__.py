"""The kernels of the measurement of masks."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import depths as depths
    from . import rays as rays
    from . import sampling as sampling
    from . import thinning as thinning
else:
    __getattr__ = loader(__name__)
