"""From a mask to centre lines, and from those to tables, filaments and files.

Each stage has a folder, and hands over one form: `skeleton` a `Skeleton`, `graph` a
`SkeletonGraph`, and `centres` the `Lines`, which `fibres` joins into other `Lines`.
`questions` cut those into `pieces`, and `table` and `network` present them.
All stages share `geometry`.
"""
