"""The kernels of erosions, rank filters and reconstruction."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import bit_planes as bit_planes
    from . import folds as folds
    from . import reconstruct as reconstruct
    from . import sliding_rank as sliding_rank
else:
    __getattr__ = loader(__name__)
