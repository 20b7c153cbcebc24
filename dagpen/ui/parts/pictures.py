"""Charts on a page."""

import plotly.graph_objects as go
import streamlit as st

from dagpen.ui.parts.widgets import remark


def chart(figure: go.Figure, explanation: str, key: str | None = None, tools: bool = True) -> None:
    remark(explanation)
    # Plotly's "share" button would send the data to its cloud.
    config = {"displaylogo": False, "showSendToCloud": False}
    config |= {} if tools else {"displayModeBar": False}
    st.plotly_chart(figure, config=config, key=key)
