"""From the pixels of a skeleton to a clean graph of junctions and ends."""
