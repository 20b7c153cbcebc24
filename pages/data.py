"""Load a table, check how it was read, say what the experiment was, and prepare it."""

from contextlib import suppress

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.ui.data import (
    check_panel,
    experiment_panel,
    preparation_panel,
    reading_panel,
    upload_panel,
)
from dagpen.ui.frame.page import guard, link, page

with page("Data", "What did you measure?") as bench:
    upload_panel.upload()
    reading_panel.how_it_was_read()
    with st.container(), guard(remedies=False):
        experiment_panel.show(bench)

    with st.container(), suppress(DagpenError):  # an error is shown under the controls that mend it
        check_panel.findings(bench)

    st.subheader("Prepare")
    preparation_panel.controls()
    with guard(remedies=False):
        preparation_panel.outcome(bench)
        link("Prior knowledge", "Next: say what you know about the order of the variables")
