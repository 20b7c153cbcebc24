"""Four steps from a file to a network: the table, the experiment, prior knowledge and the check."""

import streamlit as st

from dagpen.ui.data import steps
from dagpen.ui.frame.page import page

with page("Data", "What did you measure?", controls="data") as bench:
    st.html(f"<style>{steps.STYLE}</style>")
    steps.show(bench)
