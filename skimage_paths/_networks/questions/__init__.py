"""Questions to a network. They work on its curves, and never thin a mask again.

`pieces` cuts and rejoins lines, `regions` and `trees` say where, and `summary` and
`points` make tables. `reading` looks into the images that come with a question.
"""
