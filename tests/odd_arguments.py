"""Odd but legal values for every argument of the package, by its name."""

import inspect
import itertools
from fractions import Fraction
from functools import partial

import numpy as np
from helpers import DTYPES, random_image
from scipy import sparse

import skimage_paths as sp

COUNTS = [1, 2, 3, 4, 7, 3.0, np.uint8(255), np.int8(2), np.array(3), 10**9, 2**70]
LENGTHS = [*COUNTS, 2.5, np.float16(3), np.float32(0.7), 1e-300, 1e300, Fraction(7, 2)]
SHARES = [1, 0.5, 0.8, 1e-30, 1 - 2**-53, Fraction(2, 3), np.float32(0.9), np.int8(1)]
SIDES = [1, 2, 0.3, np.float32(0.7), np.uint8(5), 1e-9, 1e9, 1e-300, 1e300]
FLAGS = [False, True, np.True_, 0, 1]
MODES = ["inside", "ignore", "reflect", "mirror", "nearest", "wrap", "min", "max"]
FAMILIES = ["square", "diamond", "disk", "line", "path", "span", "area", "criteria"]

CHOICES = {
    "length": LENGTHS,
    "width": [*LENGTHS, [1, 5], np.array([2.5])],
    "size": [0, *COUNTS],
    "sizes": [*COUNTS[:6], 10**9, [0], [-2, 3, 3], range(-2, 3), [2**70], [0.5, 2]],
    "criterion_size": [0, *COUNTS],
    "dilation_size": [0, *COUNTS],
    "min_branch_length": [0, *LENGTHS],
    "max_gap": [0, *COUNTS],
    "max_missing": [0, 0, 1, 1, *COUNTS],
    "margin": [0, *COUNTS],
    "rank": [1, 1, 2, *COUNTS],
    "connectivity": [1, 2, 3, None],
    "fill_fraction": SHARES,
    "tolerance": [0, 0.1, 1, np.float16(0.5), Fraction(1, 3), 1e-300, 1e300],
    "weight": [0, *SHARES],
    "sensitivity": [1, 0.5, 3, 1e-300, 1e300, np.float16(2)],
    "cval": [0, 1, True, -1, 0.5, np.inf, np.float16(3), 2**63, 2**70],
    "mode": [*MODES, "constant"],
    "family": FAMILIES,
    "start": ["opening", "closing"],
    "order": ["open-dilate", "dilate-open"],
    "method": ["dilation", "erosion"],
    "combine": ["sum", "max", "lexicographic", max, lambda a, b: a + b],
    "compensate": [lambda n: 2 * n, lambda n: n + 0.5, lambda n: np.inf],
    "operator": [
        partial(sp.path_opening, length=2),
        partial(sp.line_closing, length=3),
    ],
    "angles": [
        1,
        5,
        np.uint8(3),
        10**9,
        [0],
        [45.0, 1e300],
        [[1, 0, 1e-300]],
        [[1, 2]],
    ],
    "axis": [0, -1, np.int8(1)],
    "workers": [1, 2, -1, 1000, np.uint8(3), 2.0],
    "progress": [False],
    "model": [None, sp.RidgeModel.default(2), sp.RidgeModel.default(3)],
    "ndim": [1, 2, 3, np.uint8(4), 2.0],
    **dict.fromkeys(
        ["constrained", "black_ridges", "return_direction", "relative", "sheets"], FLAGS
    ),
}
LAYOUTS = [
    np.asarray,
    np.asfortranarray,
    lambda a: a.astype(a.dtype.newbyteorder()),
    lambda a: np.flip(np.flip(a).copy()),
    lambda a: np.broadcast_to(a[:1], a.shape),
    lambda a: np.broadcast_to(a, a.shape),  # read-only
    lambda a: a.tolist() if a.size else a,
]


class Arguments:
    """The arguments of one call. A method makes the argument of its name."""

    def __init__(self, random, function):
        self.pick, self.random, self.function = random.choice, random, function
        self.shape = tuple(
            self.pick([1, 2, 3, 5, 5, 6, 6, 9] * 3 + [0])
            for _ in range(self.pick([1, 2, 2, 2, 3, 3, 4]))
        )
        self.parameters = inspect.signature(function).parameters
        self.channels = ()
        if "channel_axis" in self.parameters and len(self.shape) > 1:
            self.channels = self.pick(
                [(), (), (0,), (-1,), (0, 1)[: len(self.shape) - 1]]
            )
        self.spatial = tuple(np.delete(self.shape, list(self.channels)).tolist())
        self.dtype = self.pick(DTYPES)

    def draw(self):
        """Return every required argument, and some of the others."""
        values = {}
        for name, parameter in self.parameters.items():
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                continue
            make = getattr(self, name, None) or partial(self.pick, CHOICES[name])
            needed = parameter.default is parameter.empty or name == "channel_axis"
            if needed or self.random.random() < 0.3:
                values[name] = make()
        return values

    def array(self, shape, dtype):
        noise = random_image(shape, dtype, self.random.randrange(99))
        tame = random_image(shape, "u1", self.random.randrange(99))
        return self.pick(
            [
                noise,
                (tame // 2).astype(dtype),
                (tame > 99).astype(dtype),
                np.ones_like(noise),
            ]
        )

    def image(self):
        image = self.array(self.shape, self.dtype)
        if self.random.random() < 0.1:
            return np.ma.masked_array(image, self.array(self.shape, "?"))
        return self.pick(LAYOUTS)(image)

    first = second = marker = intensity_image = image

    def seed(self):
        return np.zeros(self.shape, self.dtype)

    def binary(self):
        return self.pick(LAYOUTS)(self.array(self.shape, "?").astype(self.dtype))

    def mask(self):
        if "seed" in self.parameters:
            return self.image()
        mask = self.array(self.pick([self.shape, self.spatial]), "?")
        return self.pick(LAYOUTS)(
            self.pick([mask, ~mask, mask * 0.5, mask * np.uint8(255)])
        )

    def weights(self):
        if "image" not in self.parameters:
            return self.image()
        values = self.pick([[0, 1], [1, 1e-30], [1e300, 5e-324], [2**62, 3], [0.1, 0]])
        return np.where(self.array(self.spatial, "?"), *values)

    def labels(self):
        labels = self.array(self.spatial, "u1")
        return self.pick([labels, labels > 9, labels.astype(">u8") << 56])

    def channel_axis(self):
        return self.channels[0] if len(self.channels) == 1 else self.channels

    def out(self):
        dtype = self.pick([self.dtype, self.dtype, "f8", "i8", ">f8"])
        return np.zeros(self.shape, dtype, self.pick("CF"))

    def spacing(self):
        sides = [self.pick(SIDES[: self.pick([5, 9])]) for _ in self.spatial]
        return self.pick([sides, sides[0], np.array(sides)])

    def direction(self):
        return (1, *(self.pick([-1, 0, 1]) for _ in self.spatial[1:]))

    def offsets(self):
        moves = [-1, 0, 1, 1, 2, 40, 10**9]
        steps = [[self.pick(moves) for _ in self.spatial] for _ in range(3)]
        return [(first or 1, *rest) for first, *rest in steps[self.pick([0, 1, 2]) :]]

    def adjacency(self):
        ndim, pixels = len(self.spatial), int(np.prod(self.spatial))
        ring = [
            step for step in itertools.product((-1, 0, 1), repeat=ndim) if any(step)
        ]
        return self.pick(
            [
                lambda: sp.cone(self.direction()),
                lambda: [sp.cone(self.direction())] * 2,
                lambda: sp.Adjacency(self.offsets()),
                lambda: sp.Adjacency(ring),
                lambda: sp.Adjacency.periodic([self.offsets(), self.offsets()]),
                lambda: sparse.csr_array(np.eye(pixels, k=self.pick([0, 1, 3]))),
            ]
        )()

    def footprint(self):
        shape = [self.pick([1, 2, 3, 3, 11]) for _ in self.spatial[:3]]
        footprint = self.array([*shape, *[1] * (len(self.spatial) - 3)], "?")
        repeated = [(footprint, self.pick([1, 2, 10**9]))]
        return self.pick([footprint, footprint * 1.0, footprint.tolist(), repeated])

    def offset(self):
        return [0] * len(self.spatial)

    def opening(self):
        if "length" not in self.parameters:
            return partial(sp.path_opening, length=2, channel_axis=())
        return self.pick([sp.path_opening, partial(sp.robust_path_opening, max_gap=1)])
