"""From a mask to centre lines, and from those to tables, filaments and files.

Each stage has a folder, and hands over one form: `skeleton` a `Skeleton`, `graph` a
`SkeletonGraph`, and `centres` the `Lines`, which `fibres` joins into other `Lines`.
`table` and `network` present those. All stages share `geometry`.
"""
