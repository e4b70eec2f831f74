"""Varied calls whose results every release must reproduce.

Add calls freely, but never change or remove one that a release has recorded.
"""

import io
import warnings
from dataclasses import asdict
from fractions import Fraction
from functools import partial

import dask.array as da
import numpy as np
from scipy import sparse

import skimage_paths as sp
import skimage_paths.dask as spd


def noise(*shape):
    """Return uint8 noise by a formula, since NumPy may change its random streams."""
    mixed = np.arange(1, np.prod(shape) + 1, dtype="u8") * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
    return (mixed >> np.uint64(56)).astype("u1").reshape(shape)


def column(network, name):
    """Return a column of the branches, sorted, since the order of rows may change."""
    return np.sort(network.branches[name])


GREY, VOLUME, COLOUR = noise(20, 27), noise(9, 10, 11), noise(12, 13, 3)
SIGNED, REAL = GREY.astype("i2") * 9 - 1000, (GREY.astype("f4") - 100) / 8
BINARY, MASK = GREY > 90, GREY[::-1] > 25
LAZY = da.from_array(GREY, (7, 10))
CROSS = [[0, 1, 0], [1, 1, 1], [0, 1, 0]]
TRIANGLE = sp.Adjacency([(0, 1), (1, 0), (-1, -1)])
HEXAGONAL = sp.Adjacency.periodic([[(1, -1), (1, 0)], [(1, 0), (1, 1)]])
CHAIN = sparse.eye(GREY.size, k=2) + sparse.eye(GREY.size, k=27)
AXES = [sp.cone((1, 0)), sp.cone((0, 1))]
PLUS = (abs(np.indices((60, 70)) - 30) < 3).any(axis=0)
ROD = (abs(np.indices((14, 16, 50))[:2] - 7) < 3).all(axis=0)
VESSELS, TUBE = noise(60, 70) // 8 + 90 * ~PLUS, noise(14, 16, 50) // 8 + 90 * ROD
BROKEN = PLUS & (abs(np.arange(70) - 50) > 2)
HALVES = 1 + (np.indices(PLUS.shape)[1] > 45)

CALLS = {
    "plain": lambda: sp.path_opening(GREY, 7),
    "binary": lambda: sp.path_opening(BINARY, 12),
    "volume": lambda: sp.path_closing(VOLUME, 6),
    "volume constrained": lambda: sp.path_opening(VOLUME, 5, constrained=True),
    "side of 1": lambda: sp.path_opening(GREY[None], 7, constrained=True),
    "side of 1 wrapped": lambda: sp.path_opening(GREY[:, None], 7, mode="wrap"),
    "colour": lambda: sp.path_opening(COLOUR, 5, channel_axis=-1),
    "masked": lambda: sp.path_closing(REAL, 9, mask=MASK),
    "too long": lambda: sp.path_opening(SIGNED, 100),
    "periodic": lambda: sp.path_opening(GREY, 6, HEXAGONAL),
    "cyclic": lambda: sp.path_opening(GREY, 9, TRIANGLE),
    "sparse": lambda: sp.path_opening(GREY, 5, CHAIN),
    "footprint": lambda: sp.path_opening(GREY, 4, [[0, 0, 0], [0, 0, 1], [1, 0, 0]]),
    "equal spacing": lambda: sp.path_opening(GREY, 2.1, spacing=0.3),
    "axis cones": lambda: sp.path_opening(GREY, 9, AXES, spacing=(2, 0.7)),
    "constant": lambda: sp.path_opening(GREY, 8, mode="constant", cval=150, margin=3),
    **{
        mode: partial(sp.path_opening, SIGNED, 8, mode=mode)
        for mode in ("ignore", "reflect", "mirror", "nearest", "wrap", "min", "max")
    },
    "white top-hat": lambda: sp.path_white_tophat(SIGNED, 7),
    "black top-hat": lambda: sp.path_black_tophat(REAL, 7, constrained=True),
    "incomplete": lambda: sp.incomplete_path_opening(GREY, 12, 2),
    "incomplete closing": lambda: sp.incomplete_path_closing(VOLUME, 7, 1),
    "robust": lambda: sp.robust_path_opening(GREY, 14, 1, mask=MASK),
    "robust closing": lambda: sp.robust_path_closing(REAL, 14, 2, constrained=True),
    "generalized": lambda: sp.generalized_path_opening(REAL, 8, 0.8),
    "generalized closing": lambda: sp.generalized_path_closing(GREY, 6, Fraction(5, 6)),
    "rank": lambda: sp.scale_invariant_rank(BINARY, 0.9, 4),
    "rank weighted": lambda: sp.scale_invariant_rank(
        GREY, 0.7, axis=1, weights=noise(27) / 4
    ),
    "parsimonious": lambda: sp.parsimonious_path_opening(GREY, 6),
    "parsimonious closing": lambda: sp.parsimonious_path_closing(
        GREY, 6, fill_fraction=0.8
    ),
    "transform": lambda: sp.path_opening_transform(BINARY, compensate=lambda n: 2 * n),
    "best sum": lambda: sp.best_path_score(SIGNED - 900),
    "best max": lambda: sp.best_path_score(GREY, HEXAGONAL, combine="max"),
    "cycles": lambda: sp.cycle_opening(GREY, TRIANGLE),
    "cycles of 6": lambda: sp.cycle_closing(GREY, TRIANGLE, 6),
    "rorpo": lambda: sp.rorpo(GREY, [4, 8], dilation_size=3, black_ridges=True),
    "rorpo volume": lambda: sp.rorpo(VOLUME, 5),
    "lines": lambda: sp.line_opening(GREY, 5),
    "lines closing": lambda: sp.line_closing(VOLUME, 4, 9, mode="ignore"),
    "rank-max": lambda: sp.rank_max_opening(GREY, np.ones((3, 4)), 9),
    "rank-max closing": lambda: sp.rank_max_closing(REAL, CROSS, 4),
    "annular": lambda: sp.annular_opening(GREY, [[1, 0, 0, 0, 1]]),
    "annular closing": lambda: sp.annular_closing(SIGNED, [[0, 1], [0, 0], [1, 0]]),
    "reconstruction": lambda: sp.reconstruction(GREY // 3, GREY, footprint=CROSS),
    "by reconstruction": lambda: sp.opening_by_reconstruction(REAL, 1),
    "closing by it": lambda: sp.closing_by_reconstruction(GREY, 2, CROSS),
    "criteria": lambda: sp.opening_with_reconstruction_criteria(GREY, 2, 1),
    "criteria closing": lambda: sp.closing_with_reconstruction_criteria(
        GREY, 2, 2, order="dilate-open"
    ),
    "leveling": lambda: sp.leveling(GREY, GREY[::-1], criterion_size=1),
    "median": lambda: sp.median_set(GREY, GREY[::-1], 0.4),
    "top-hat": lambda: sp.tophat(GREY, sp.line_closing, 3),
    "labels": lambda: sp.label_by_opening(BINARY, partial(sp.line_opening, length=5)),
    "size map": lambda: sp.size_transform(GREY, [-2, -1, 1, 2, 3]),
    "alternating": lambda: sp.alternating_sequential_filter(GREY, 2, "diamond"),
    **{
        f"volumes by {family}": lambda family=family: (
            sp.granulometry(GREY, range(-3, 6), family).volumes
        )
        for family in ("square", "disk", "line", "path", "area", "criteria")
    },
    "lazy": lambda: spd.robust_path_opening(LAZY, 6, 1, mode="reflect").compute(),
    "lazy rank": lambda: spd.scale_invariant_rank(LAZY, 0.8, axis=0).compute(),
    "lazy rorpo": lambda: spd.rorpo(LAZY, 5).compute(),
    "lazy sizes": lambda: spd.granulometry(LAZY, 3).compute().removed,
    "ridge map": lambda: sp.path_ridges(VESSELS, 20, [3, 6], relative=True),
    "tube map": lambda: sp.path_ridges(
        TUBE, 20.0, 5.0, black_ridges=False, spacing=(2, 1, 1)
    ),
    "lazy ridge map": lambda: spd.path_ridges(da.from_array(VESSELS, 25)).compute(),
    "span": lambda: sp.span_opening(GREY, 7),
    "span binary": lambda: sp.span_opening(BINARY, 11, AXES, tolerance=0.3),
    "span closing": lambda: sp.span_closing(REAL, 6.5, spacing=(2, 0.7), mask=MASK),
    "span volume": lambda: sp.span_closing(VOLUME, 5, workers=1),
    "span colour": lambda: sp.span_opening(COLOUR, 5, channel_axis=-1),
    "volumes by span": lambda: sp.granulometry(GREY, range(-3, 6), "span").volumes,
    "lazy span": lambda: spd.span_opening(LAZY, 5).compute(),
    "lazy span closing": lambda: spd.span_closing(LAZY, 4, tolerance=0.2).compute(),
}

#: Estimates, which a later release may improve. They keep their shape and dtype, and
#: stay near what was recorded.
ESTIMATES = {
    "mask": lambda: sp.segment_ridges(VESSELS),
    "mask by hand": lambda: sp.segment_ridges(
        VESSELS, 20, [4, 8], sensitivity=1.2, mask=noise(60, 70) > 2, workers=1
    ),
    "mask of tubes": lambda: sp.segment_ridges(
        TUBE[None], black_ridges=False, spacing=(2, 1, 1), channel_axis=0
    ),
    "lengths": lambda: np.sort(sp.measure_ridges(PLUS).branches["length"]),
    "widths": lambda: sp.measure_ridges(ROD, spacing=0.5).branches["width"],
    "probability": lambda: sp.ridge_probability(VESSELS),
    "probability of tubes": lambda: sp.ridge_probability(
        TUBE, 6, black_ridges=False, spacing=(2, 1, 1)
    ),
    "lazy probability": lambda: spd.ridge_probability(
        da.from_array(VESSELS, 35), [4, 8]
    ).compute(),
    "lazy mask": lambda: spd.segment_ridges(da.from_array(VESSELS, 35)).compute(),
    "lazy lengths": lambda: column(
        spd.measure_ridges(da.from_array(PLUS, 25), max_width=8), "length"
    ),
    "lengths over a gap": lambda: column(
        sp.measure_ridges(BROKEN, max_gap=9), "length"
    ),
    "labels of branches": lambda: column(
        sp.measure_ridges(PLUS, labels=HALVES), "label"
    ),
    "fibres": lambda: column(sp.measure_ridges(PLUS).filaments(0.5), "length"),
    **{
        name: lambda name=name: abs(
            column(sp.measure_ridges(PLUS, intensity_image=VESSELS), name)
        )
        for name in ("contrast", "fwhm", "integrated_contrast")
    },
}

#: What users may have pickled.
OBJECTS = {
    "cone": lambda: sp.cone((1, 0, -1)),
    "steps": lambda: TRIANGLE,
    "periodic": lambda: HEXAGONAL,
    "granulometry": lambda: sp.granulometry(GREY, [-1, 0, 1, 2]),
    "labelled": lambda: sp.granulometry(
        COLOUR, 2, "square", labels=noise(12, 13) % 3, channel_axis=2
    ),
}

#: A later release may measure these otherwise, so each is pickled beside its fields.
NETWORKS = {
    "plane": lambda: sp.measure_ridges(PLUS, spacing=0.5, intensity_image=VESSELS),
    "volume": lambda: sp.measure_ridges(ROD, spacing=(2, 1, 1), min_branch_length=4),
    "empty": lambda: sp.measure_ridges(np.zeros((4, 5), bool)),
    "mended": lambda: sp.measure_ridges(BROKEN, max_gap=9),
    "labelled": lambda: sp.measure_ridges(PLUS, labels=HALVES),
    "fibres": lambda: sp.measure_ridges(PLUS).filaments(),
    "ring": lambda: sp.measure_ridges(
        abs(np.hypot(*np.indices((31, 31)) - 15) - 10) < 2
    ),
}


def swc(network):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "SWC holds only trees")
        network.to_swc(text := io.StringIO())
    lines = text.getvalue().splitlines()
    return np.array([line.split() for line in lines if line[0] != "#"], float)


def geojson(network):
    features = getattr(network, "__geo_interface__", {"features": []})["features"]
    return [np.array(feature["geometry"]["coordinates"]) for feature in features]


#: What a network derives from what it holds, and so still gives once it is unpickled.
METHODS = {
    "curves": lambda network: network.curves,
    "widths": lambda network: network.widths,
    "nodes": lambda network: network.nodes,
    "summary": lambda network: network.summary(),
    "label_branches": lambda network: network.label_branches(network.skeleton > 0),
    "filaments": lambda network: column(network.filaments(), "length"),
    "to_networkx": lambda network: sorted(network.to_networkx().edges(data="length")),
    "to_swc": swc,
    "__geo_interface__": geojson,
}


def contents(value):
    """Return all that one of `OBJECTS` holds, in a form that NumPy can compare."""
    return value if isinstance(value, sp.Adjacency) else asdict(value)
