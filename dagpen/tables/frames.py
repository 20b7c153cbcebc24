"""Whatever a caller passes as data, as a DataFrame or as numbers."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.tables.sparse_frames import check_dense, is_sparse, to_frame
from dagpen.text import listing


def as_frame(data: Any) -> pd.DataFrame:
    """A DataFrame with distinct column names, from a DataFrame, a matrix or a read table."""
    if sparse.issparse(data) and data.ndim == 2:
        data = to_frame(sparse.csc_array(data, copy=True), None, pd.RangeIndex(data.shape[1]))
    if not isinstance(data, pd.DataFrame):
        data = inner if isinstance(inner := getattr(data, "data", None), pd.DataFrame) else data
        try:
            data = pd.DataFrame(data, copy=False)
        except (ValueError, TypeError):
            raise DagpenError(
                "The data must be a table with samples in rows. To read a file, use read_table."
            ) from None
    if not data.columns.is_unique:
        repeated = data.columns[data.columns.duplicated()].unique()
        raise DagpenError(f"Several columns are named {listing(repeated)}. Rename or drop them.")
    return data


def as_values(data: pd.DataFrame) -> Floats:
    if any(dtype.kind not in "fiub" for dtype in set(data.dtypes.to_numpy())):
        other = data.select_dtypes(exclude=["number", "bool"], include=None).infer_objects()
        wrong = [name for name, dtype in other.dtypes.items() if dtype.kind not in "fiub"]
        wrong += data.select_dtypes(["complex", "timedelta"]).columns.tolist()
        if wrong:
            raise DagpenError(
                f"These columns are not numeric: {listing(wrong)}. Drop or convert them."
            )
    if is_sparse(data):
        check_dense(
            data.shape, "Choose variables first, as dagpen.prepare does with most_variable."
        )
    return data.to_numpy(np.float64)
