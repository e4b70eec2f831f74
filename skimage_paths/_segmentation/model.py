"""`RidgeModel`: the weights of a U-Net, and all else that is needed to use them."""

from __future__ import annotations

import io
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import resources
from typing import Any

import numpy as np

from .._core.checks import Array, check_integer
from .._core.files import write
from .model_files import File, encode, read_model
from .settings import DEFAULTS, Settings
from .weights import Weights


@dataclass(frozen=True, eq=False, repr=False)
class RidgeModel:
    """A trained model, for the `model` of `segment_ridges` and `ridge_probability`.

    Get one from `fit_ridges`, `load` or `default`. It cannot be changed, and using it
    needs no PyTorch.

    Examples
    --------
    >>> RidgeModel.default()
    <RidgeModel for 2-D grey images>
    """

    _arrays: dict[str, Array]
    _settings: Settings

    @classmethod
    def default(cls, ndim: int = 2) -> RidgeModel:
        """Return the model that is used when none is given.

        It may improve with each release. Save it to keep the masks of a study.

        Parameters
        ----------
        ndim : {2, 3}, optional
            Whether it is for images or for volumes.

        Returns
        -------
        RidgeModel
            The model that :doc:`/model` describes.
        """
        if (ndim := check_integer(ndim, "ndim", minimum=None)) not in (2, 3):
            raise ValueError(f"`ndim` must be 2 or 3; got {ndim}.")
        return _default(ndim)

    @classmethod
    def load(cls, file: File) -> RidgeModel:
        """Read a model that `save` wrote, in this release or an earlier one.

        The file holds only numbers and text, so reading it runs no code.

        Parameters
        ----------
        file : path or binary file
            Where to read.

        Returns
        -------
        RidgeModel
            It gives the probability that it gave when it was saved, within rounding.
        """
        return cls(*read_model(file))

    def save(self, file: File) -> None:
        """Write the model as one ``.npz`` file.

        Parameters
        ----------
        file : path or binary file
            Where to write. No suffix is added. If writing fails, an existing file
            stays as it was.
        """
        write(file, encode(self._arrays, self._settings))

    @cached_property
    def _weights(self) -> Weights:
        return Weights.of(self._arrays)

    def __repr__(self) -> str:
        return f"<RidgeModel for {self._settings.describe()}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).load, (io.BytesIO(encode(self._arrays, self._settings)),)


@cache
def _default(ndim: int) -> RidgeModel:
    path = resources.files(__package__) / "models" / f"{ndim}d.npz"
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return RidgeModel(dict(stored), DEFAULTS[ndim])
