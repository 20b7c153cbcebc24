"""A few rows and columns of a table, as it was read."""

import numpy as np
import pandas as pd
import streamlit as st

from dagpen.tables.sparse_frames import dense_frame
from dagpen.tables.table import Table


def of(table: Table, rows: int, columns: int) -> pd.DataFrame:
    numbers = dense_frame(table.data.iloc[:, :columns].iloc[:rows])
    texts = table.labels.iloc[:rows, :columns]
    return texts.reset_index(drop=True).join(numbers.reset_index(drop=True)).set_axis(numbers.index)


def _telling(names: pd.Index, others: pd.Index, most: int) -> np.ndarray:
    own = np.flatnonzero(~names.isin(others))[: most // 2]
    return np.sort(pd.unique(np.r_[own, : min(most, len(names))])[:most])


def against(table: Table, other: Table, rows: int, columns: int) -> pd.DataFrame:
    """With some of the samples and variables that the other table lacks."""
    data = table.data.iloc[:, _telling(table.data.columns, other.data.columns, columns)]
    return dense_frame(data.iloc[_telling(data.index, other.data.index, rows)])


def show(corner: pd.DataFrame, height: int) -> None:
    numbered = isinstance(corner.index, pd.RangeIndex)
    st.dataframe(corner, height=height, row_height=28, placeholder="missing", hide_index=numbered)
