"""Transforms that straighten relations and tame tails."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dagpen.errors import DagpenError
from dagpen.text import listing

TRANSFORMS = ("none", "log", "log1p", "arcsinh", "rank-normal")


def transformed(data: pd.DataFrame, transform: str, cofactor: float) -> pd.DataFrame:
    if transform == "none":
        return data
    values = data.to_numpy()
    if transform == "rank-normal":
        values = ndtri((data.rank().to_numpy() - 0.5) / len(data))
    elif transform == "arcsinh":
        values = np.arcsinh(values / cofactor)
    else:
        floor = 0 if transform == "log" else -1
        if (outside := (values <= floor).any(axis=0)).any():
            raise DagpenError(
                f"{transform} needs values above {floor}, and these variables have others: "
                f"{listing(data.columns[outside])}. Use log1p for zeros, or arcsinh for negative "
                "values."
            )
        values = np.log(values) if transform == "log" else np.log1p(values)
    return pd.DataFrame(values, data.index, data.columns, copy=False)
