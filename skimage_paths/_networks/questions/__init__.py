"""Questions to a network. They work on its curves, and never thin a mask again.

`regions` and `trees` say where to cut the lines, and `summary` and `points` make
tables. `reading` looks into the images that come with a question.
"""
