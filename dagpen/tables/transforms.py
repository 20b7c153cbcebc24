"""Transforms that straighten relations and tame tails."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.text import listing

TRANSFORMS = ("none", "log", "log1p", "sqrt", "arcsinh", "rank-normal")
# What a transform needs, and the highest value that it cannot take.
_FLOORS = {
    "log": ("above 0", 0.0),
    "log1p": ("above -1", -1.0),
    "sqrt": ("of 0 or more", -np.finfo(float).tiny),
}
FLOORS = {transform: floor for transform, (_, floor) in _FLOORS.items()}
_FUNCTIONS = {"log": np.log, "log1p": np.log1p, "sqrt": np.sqrt}


def check_floor(transform: str, outside: pd.Index) -> None:
    if len(outside):
        raise DagpenError(
            f"{transform} needs values {_FLOORS[transform][0]}, and these variables have others: "
            f"{listing(outside)}. Use {'log1p for zeros, or ' * (transform != 'sqrt')}arcsinh for "
            "negative values."
        )


def normal_scores(ranks: Floats, samples: int) -> Floats:
    return ndtri((ranks - 0.5) / samples)


def cell_by_cell(values: Floats, transform: str, cofactor: float) -> Floats:
    if transform == "arcsinh":
        return np.arcsinh(values / cofactor)
    return _FUNCTIONS[transform](values)


def transformed(data: pd.DataFrame, transform: str, cofactor: float) -> pd.DataFrame:
    if transform == "none":
        return data
    values = data.to_numpy()
    if transform == "rank-normal":
        values = normal_scores(data.rank().to_numpy(), len(data))
    else:
        if transform in FLOORS:
            check_floor(transform, data.columns[(values <= FLOORS[transform]).any(axis=0)])
        values = cell_by_cell(values, transform, cofactor)
    return pd.DataFrame(values, data.index, data.columns, copy=False)
