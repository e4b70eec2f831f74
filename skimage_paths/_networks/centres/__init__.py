"""From a graph to smooth centre lines, with their widths, pixels and grey values."""
