"""Where pickles from release 0.1.0 look for `Granulometry`."""

from ._sizes.granulometry import Granulometry

__all__ = ["Granulometry"]
