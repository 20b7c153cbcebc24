"""What any graph of an analysis gains from knowing its genes, and from its groups."""

from dataclasses import replace

from dagpen.evaluation.scores import EXTRA, FOUND, MISSED
from dagpen.figures.graphs.scene import Line, Scene
from dagpen.figures.graphs.styles import STYLES
from dagpen.io.genes.symbols import description
from dagpen.model.analysis import Analysis
from dagpen.text import listing
from dagpen.workbench import activity, organism
from dagpen.workbench.bench import Workbench

_AGAINST_LITERATURE = {
    **dict.fromkeys([FOUND, "confirmed"], "reported"),
    **dict.fromkeys([EXTRA, "new"], "unreported"),
    MISSED: "not found",
}


def worded(line: Line, analysis: Analysis) -> Line:
    """Beside the literature, no edge is called false."""
    if not analysis.knowledge.from_literature:
        return line
    style, tooltip = _AGAINST_LITERATURE.get(line.style, line.style), line.tooltip
    for status in (FOUND, EXTRA):
        old, new = STYLES[status].legend, STYLES[_AGAINST_LITERATURE[status]].legend
        tooltip = tooltip.replace(old.capitalize(), new.capitalize())
    return line._replace(style=style, tooltip=tooltip)


def _cited(line: Line, analysis: Analysis) -> Line:
    if not (papers := organism.references(analysis, line.source, line.target)):
        return line
    human = ", for the human homologues" * (analysis.table.organism == "mouse")
    return line._replace(tooltip=f"{line.tooltip}\nPubMed{human}: {listing(papers, 3)}")


def coloured(scene: Scene, changes: activity.Changes) -> Scene:
    shown = {name: changes.values[name] for name in scene.view.places if name in changes.values}
    captions = {name: f"{change:+.1f}".replace("-", "−") for name, change in shown.items()}
    return replace(scene, changes=shown, captions=captions, change_words=changes.words)


def dressed(scene: Scene, bench: Workbench) -> Scene:
    analysis = bench.analysis
    # With three panels side by side, the larger boxes would hide the edges.
    if not scene.captions and len(scene.panels) < 3 and (changes := activity.colouring(bench)):
        scene = coloured(scene, changes)
    if analysis.table.organism is None:
        return scene
    about = {name: description(analysis.table, name) for name in scene.view.places}
    panels = [
        panel._replace(lines=[_cited(worded(line, analysis), analysis) for line in panel.lines])
        for panel in scene.panels
    ]
    return replace(scene, about=about, panels=panels)
