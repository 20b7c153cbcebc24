"""A table of results, with a help text on each column."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from dagpen.model.network import RESTS_ON
from dagpen.workbench.evidence import EDGE_COLUMNS

_HEADINGS = {"refit": "full weight"}


def edge_table(
    edges: pd.DataFrame, meanings: Mapping[str, str] = EDGE_COLUMNS, **options: Any
) -> Any:
    """`meanings` are the help texts of the columns of numbers."""
    columns = {
        name: st.column_config.NumberColumn(
            _HEADINGS.get(str(name), str(name).replace("_", " ")),
            help=meanings.get(str(name)),
            format="%.3g" if dtype.kind == "f" else "%d",
        )
        for name, dtype in edges.dtypes.items()
        if dtype.kind in "fi"
    }
    columns |= {
        name: st.column_config.CheckboxColumn(str(name).replace("_", " "), help=meanings[str(name)])
        for name, dtype in edges.dtypes.items()
        if dtype.kind == "b" and name in meanings
    }
    columns["oriented"] = st.column_config.CheckboxColumn(
        "direction known", help="If not, the source and the target could as well swap places."
    )
    if RESTS_ON in edges and edges[RESTS_ON].isna().all():
        edges = edges.drop(columns=RESTS_ON)
    return st.dataframe(edges, hide_index=True, column_config=columns, placeholder="", **options)
