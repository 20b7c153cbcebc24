"""Load a table, check how it was read, say what the experiment was, and prepare it."""

from contextlib import suppress

import streamlit as st

from dagpen.errors import DagpenError
from dagpen.ui.data import (
    check_panel,
    experiment_panel,
    knowledge_panel,
    ordering_editor,
    preparation_panel,
    reading_panel,
    upload_panel,
)
from dagpen.ui.frame.addresses import link
from dagpen.ui.frame.page import guard, page
from dagpen.ui.parts.widgets import notices, open_tab, remark
from dagpen.workbench import cautions

EDGE_TABS = {"Known network": "known", "Forbidden edges": "forbidden", "Required edges": "required"}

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

    st.subheader("Prior knowledge")
    name, tab = open_tab(["Ordering", *EDGE_TABS], "knowledge_tab")
    with tab:
        if name in EDGE_TABS:
            knowledge_panel.edges(bench, EDGE_TABS[name])
        else:
            remark("Put causes first. Edges run only from an earlier step to a later one.")
            ordering_editor.show(bench)
            knowledge_panel.ordering_files()
    with guard(remedies=False):
        notices(cautions.on_knowledge(bench), "caution")
        bench.check_knowledge()
        link("Network", "See the network")
