"""Every file that can be made from an analysis."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.figures.graph import TEMPLATES, graph_html
from dagpen.figures.group_figures import groups_scene
from dagpen.figures.scene import Scene, View, choose_view, coverage, result_scene
from dagpen.io.results import exports
from dagpen.io.results.saved import save_analysis
from dagpen.model.tier_edits import described
from dagpen.questions.groups import LEVEL_IS_NO_EDGE
from dagpen.questions.prediction import MEANING
from dagpen.workbench import advice, cautions, evidence, explain, two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS
from dagpen.workbench.recipe import SAVED_NAME, python_lines


def default_view(bench: Workbench) -> View:
    return choose_view(bench.tiers, bench.edges)


def _as_html(table: pd.DataFrame) -> str:
    return table.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format)


def comparison_scene(bench: Workbench) -> Scene:
    return groups_scene(two_groups.compared(bench), two_groups.table(bench), bench.tiers)


def comparison_figure(bench: Workbench, kind: str) -> bytes:
    return _drawn(comparison_scene(bench), kind)


def _comparison_part(bench: Workbench) -> dict[str, Any] | None:
    if not two_groups.is_set_up(bench):
        return None
    try:
        scene = comparison_scene(bench)
    except DagpenError as error:
        return {"cautions": [str(error)]}
    baseline, other = two_groups.compared(bench).groups.names
    return {
        "cautions": two_groups.warnings_on(bench),
        "text": f"{two_groups.verdict(bench)} {LEVEL_IS_NO_EDGE} "
        f"Effect 1 is that in {baseline}, and effect 2 that in {other}.",
        "graph": graph_html(scene),
        "coverage": coverage(scene.view, None),
        "table": _as_html(two_groups.table(bench)),
    }


def report(bench: Workbench, view: View) -> bytes:
    analysis, score = bench.analysis, bench.score
    few = advice.why_empty(bench) if bench.network.edges.empty else advice.why_thin(bench)
    found = evidence.predicted(bench)
    page = TEMPLATES.get_template("report.html").render(
        title=analysis.title,
        settings=explain.settings_text(analysis.settings),
        promise=advice.alpha_promise(analysis.settings, advice.flaws(bench)),
        cautions=[
            *(flaw.text for flaw in advice.flaws(bench)),
            *cautions.on_result(bench),
            *filter(None, [few]),
        ],
        graph=graph_html(result_scene(bench.edges, bench.known, view)),
        coverage=coverage(view, bench.network.edges),
        scores=score and explain.score_figures(score),
        remarks=score and explain.score_remarks(score),
        meanings=explain.SCORE_SENTENCES,
        skeleton=analysis.skeleton,
        methods=explain.methods_paragraph(bench),
        citation=explain.CITATION,
        ordering=described(bench.tiers, 100),
        notes=cautions.on_data(bench),
        python=python_lines(bench),
        columns={name: text for name, text in EDGE_COLUMNS.items() if name in bench.edges},
        recovery=found and [found.recovery.caution, found.recovery.sentence, MEANING],
        edges=_as_html(bench.edges),
        groups=_comparison_part(bench),
    )
    return page.encode()


def _drawn(scene: Scene, kind: str) -> bytes:
    from dagpen.figures.drawing import draw  # matplotlib is slow to import

    shown = scene.view.description
    return draw(scene, kind, f"Showing {shown}." if shown else "")


def _figure(kind: str) -> Callable[[Workbench, View], bytes]:
    return lambda bench, view: _drawn(result_scene(bench.edges, bench.known, view), kind)


class Output(NamedTuple):
    label: str
    file_name: str
    purpose: str
    make: Callable[[Workbench, View], bytes]


OUTPUTS = {
    "csv": Output(
        "Edge table", "edges.csv", "One row per estimated edge, for a spreadsheet.",
        lambda bench, _: exports.for_spreadsheet(bench.estimated_edges),
    ),
    "adjacency": Output(
        "Adjacency matrix", "adjacency.csv", "The weights, sources in rows and targets in columns.",
        lambda bench, _: exports.adjacency_csv(bench.network),
    ),
    "graphml": Output(
        "GraphML", "network.graphml", "For Cytoscape or Gephi, with weights and signs.",
        lambda bench, _: exports.as_graphml(bench.estimated_edges, bench.variables),
    ),
    "sif": Output(
        "SIF", "network.sif", "Cytoscape's simple list of interactions.",
        lambda bench, _: exports.as_sif(bench.estimated_edges, bench.variables),
    ),
    "dot": Output(
        "DOT", "network.dot", "For Graphviz.",
        lambda bench, _: exports.as_dot(bench.estimated_edges, bench.variables),
    ),
    "svg": Output("SVG figure", "network.svg", "Vectors, with editable text.", _figure("svg")),
    "png": Output("PNG figure", "network.png", "The same figure at 300 dpi.", _figure("png")),
    "html": Output(
        "Report", "report.html", "Graphs, scores, settings and methods in one offline page.", report
    ),
    "dagpen": Output(
        "Save analysis", SAVED_NAME, "Data, prior knowledge and settings, to reopen later.",
        lambda bench, _: save_analysis(bench.analysis),
    ),
}  # fmt: skip
