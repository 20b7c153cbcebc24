"""Files, a methods paragraph and the Python lines for the current result."""

from dagpen.ui import export_panel
from dagpen.ui.frame.page import page
from dagpen.ui.network import network_panel

with page("Export", "Take the result with you") as bench:
    network_panel.estimate(bench)
    export_panel.downloads(bench)
    export_panel.figure(bench)
    export_panel.methods(bench)
    export_panel.python(bench)
