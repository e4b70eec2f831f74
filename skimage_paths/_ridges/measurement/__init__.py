"""From a mask to a table of branches.

The steps, in order: `pinholes`, `thinning`, `tracing` (a graph of pixel chains),
`pruning`, `crossings`, `centre_lines` (smooth curves with widths) and `drawing`.
"""
