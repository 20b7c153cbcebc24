"""The first rows and columns of a table, as it was read."""

import pandas as pd
import streamlit as st

from dagpen.tables.sparse_frames import dense_frame
from dagpen.tables.table import Table


def of(table: Table, rows: int, columns: int, labels: int = 0) -> pd.DataFrame:
    numbers = dense_frame(table.data.iloc[:, :columns].iloc[:rows])
    texts = table.labels.iloc[:rows, :labels]
    return texts.reset_index(drop=True).join(numbers.reset_index(drop=True)).set_axis(numbers.index)


def show(corner: pd.DataFrame, height: int) -> None:
    numbered = isinstance(corner.index, pd.RangeIndex)
    st.dataframe(corner, height=height, row_height=28, placeholder="missing", hide_index=numbered)
