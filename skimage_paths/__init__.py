"""Path openings and their relatives: filters for thin, long, curved structures."""

from importlib.metadata import version

from . import _kernels as _kernels  # first, so that an unbuilt tree says what to do
from . import data as data
from ._flat.annular import annular_closing, annular_opening
from ._flat.criteria import (
    closing_by_reconstruction,
    closing_with_reconstruction_criteria,
    opening_by_reconstruction,
    opening_with_reconstruction_criteria,
)
from ._flat.label import label_by_opening
from ._flat.line_opening import line_closing, line_opening
from ._flat.median import median_set
from ._flat.rank_max import rank_max_closing, rank_max_opening
from ._flat.reconstruction import leveling, reconstruction
from ._flat.tophat import tophat
from ._grid.adjacency import Adjacency, cone, cones
from ._networks.measure import measure_ridges
from ._networks.network import RidgeNetwork
from ._paths.openings import (
    incomplete_path_closing,
    incomplete_path_opening,
    path_black_tophat,
    path_closing,
    path_opening,
    path_white_tophat,
    robust_path_closing,
    robust_path_opening,
)
from ._paths.spans import span_closing, span_opening
from ._ridges.path_ridges import path_ridges
from ._ridges.rorpo import rorpo
from ._scored.best_path import best_path_score
from ._scored.cycles import cycle_closing, cycle_opening
from ._scored.generalized import (
    generalized_path_closing,
    generalized_path_opening,
    scale_invariant_rank,
)
from ._scored.parsimonious import parsimonious_path_closing, parsimonious_path_opening
from ._scored.transform import path_opening_transform
from ._segmentation.model import RidgeModel
from ._segmentation.segment import ridge_probability, segment_ridges
from ._sizes.alternating import alternating_sequential_filter
from ._sizes.granulometry import Granulometry, granulometry
from ._sizes.size_transform import size_transform
from ._teaching.fit import fit_ridges

__version__ = version("skimage_paths")

__all__ = [
    "Adjacency",
    "Granulometry",
    "RidgeModel",
    "RidgeNetwork",
    "alternating_sequential_filter",
    "annular_closing",
    "annular_opening",
    "best_path_score",
    "closing_by_reconstruction",
    "closing_with_reconstruction_criteria",
    "cone",
    "cones",
    "cycle_closing",
    "cycle_opening",
    "fit_ridges",
    "generalized_path_closing",
    "generalized_path_opening",
    "granulometry",
    "incomplete_path_closing",
    "incomplete_path_opening",
    "label_by_opening",
    "leveling",
    "line_closing",
    "line_opening",
    "measure_ridges",
    "median_set",
    "opening_by_reconstruction",
    "opening_with_reconstruction_criteria",
    "parsimonious_path_closing",
    "parsimonious_path_opening",
    "path_black_tophat",
    "path_closing",
    "path_opening",
    "path_opening_transform",
    "path_ridges",
    "path_white_tophat",
    "rank_max_closing",
    "rank_max_opening",
    "reconstruction",
    "ridge_probability",
    "robust_path_closing",
    "robust_path_opening",
    "rorpo",
    "scale_invariant_rank",
    "segment_ridges",
    "size_transform",
    "span_closing",
    "span_opening",
    "tophat",
]
