"""The ordering, the known network, and forbidden and required edges."""

from dagpen.ui.data import knowledge_panel, ordering_editor
from dagpen.ui.frame.page import guard, link, page
from dagpen.ui.parts.widgets import notices, open_tab, remark
from dagpen.workbench import cautions

EDGE_TABS = {"Known network": "known", "Forbidden edges": "forbidden", "Required edges": "required"}

with page("Prior knowledge", "What do you already know?") as bench:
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
