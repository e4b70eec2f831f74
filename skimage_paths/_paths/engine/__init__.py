"""The path engine: the opening of an image of keys by any kind of path.

`terms` and `recurrence` say which paths count, `planning` cuts the work into `tiles`,
`choice` picks an algorithm for each (`sweep`, `systolic`, `changes`, `propagation`,
`doubling` or `levelwise`), and `jobs` runs it all. Span openings have one algorithm,
`spans`, for which `strips` folds thin images.
"""

from .jobs import open_paths
from .terms import Paths, Windows

__all__ = ["Paths", "Windows", "open_paths"]
