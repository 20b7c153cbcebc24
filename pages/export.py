"""A figure, other files, a methods paragraph and the Python lines for the current result."""

from dagpen.ui import export_panel
from dagpen.ui.frame.page import page
from dagpen.ui.network import network_panel

with page("Export", "A figure, files and text for your paper") as bench:
    network_panel.estimate(bench)
    export_panel.figure(bench)
    if not bench.network.edges.empty:
        export_panel.other_pictures(bench)
    export_panel.downloads(bench)
    export_panel.methods(bench)
    export_panel.python(bench)
