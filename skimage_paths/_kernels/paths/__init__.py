"""The kernels of the path engine."""

from typing import TYPE_CHECKING

from .. import loader

if TYPE_CHECKING:
    from . import changes as changes
    from . import counting as counting
    from . import edges as edges
    from . import propagation as propagation
    from . import spans as spans
    from . import sweep as sweep
    from . import systolic as systolic
else:
    __getattr__ = loader(__name__)
