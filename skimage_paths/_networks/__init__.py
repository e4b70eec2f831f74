"""From a mask to centre lines, and from those to tables, filaments and files.

`holes` and `thinning` work on pixels, and can do so chunk by chunk. What follows needs
only the skeleton and the outline: `tracing` makes a `graph`, which `pruning`, `elbows`,
`junctions` and `gaps` edit; `centre_lines`, `widths` and `drawing` make `lines` of it,
and `profiles` adds grey values. `table` and `network` present the result.
"""
