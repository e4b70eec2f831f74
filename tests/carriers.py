"""Ways to give an array a mask, each called as ``carry(values, missing)``."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

pytest.importorskip("astropy")
from astropy.nddata import CCDData, NDData, NDDataArray
from astropy.utils.masked import Masked

with warnings.catch_warnings():
    warnings.simplefilter("ignore", RuntimeWarning)  # built against another NumPy
    netCDF4 = pytest.importorskip("netCDF4")

NUMBERS = itertools.count()


def netcdf(values, missing):
    file = netCDF4.Dataset(f"{next(NUMBERS)}.nc", "w", diskless=True)
    axes = [file.createDimension(f"x{a}", n).name for a, n in enumerate(values.shape)]
    variable = file.createVariable("v", values.dtype, axes, fill_value=255)
    variable[:] = np.ma.masked_array(values, missing)
    return variable


CARRIERS = {
    "numpy.ma": np.ma.masked_array,
    "CCDData": lambda values, missing: CCDData(values, mask=missing, unit="adu"),
    "NDData": lambda values, missing: NDData(values, mask=missing),
    "bit flags": lambda values, missing: NDData(values, mask=missing * 4),
    "NDDataArray": lambda values, missing: NDDataArray(values, mask=missing),
    "Masked": Masked,
    "netCDF4": netcdf,
    "rows": lambda values, missing: list(np.ma.masked_array(values, missing)),
    "Masked rows": lambda values, missing: tuple(Masked(values, missing)),
    "pandas": lambda values, missing: pd.DataFrame(values, dtype="UInt8").mask(missing),
}
