"""The path engine: the opening of an image of keys by any kind of path.

`terms` and `recurrence` say which paths count, `planning` cuts the work into `tiles`,
`choice` picks an algorithm for each (`sweep`, `systolic`, `propagation`, `doubling` or
`levelwise`), and `jobs` runs it all. Span openings have one algorithm, `spans`.
"""

from .jobs import open_paths
from .terms import Paths, Windows

__all__ = ["Paths", "Windows", "open_paths"]
