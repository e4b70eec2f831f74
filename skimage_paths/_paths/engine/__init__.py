"""The path engine: the opening of an image of keys by any kind of path.

`recurrence` says which paths count, `tiles` cuts up the work, `choice` picks one of the
algorithms in `sweep`, `systolic`, `propagation` and `doubling` for each tile,
`any_graph` takes the rest, and `jobs` runs it all.
"""

from .jobs import Paths, open_paths

__all__ = ["Paths", "open_paths"]
