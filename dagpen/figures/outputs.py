"""Every file that can be made from an analysis."""

from collections.abc import Callable
from typing import NamedTuple

from dagpen.figures.graph import TEMPLATES, graph_html
from dagpen.figures.scene import View, choose_view, coverage, result_scene
from dagpen.io.results import exports
from dagpen.io.results.saved import save_analysis
from dagpen.model.tier_edits import described
from dagpen.questions.prediction import MEANING
from dagpen.workbench import advice, cautions, evidence, explain
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import EDGE_COLUMNS
from dagpen.workbench.recipe import SAVED_NAME, python_lines


def default_view(bench: Workbench) -> View:
    return choose_view(bench.tiers, bench.edges)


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
        edges=bench.edges.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format),
    )
    return page.encode()


def _figure(kind: str) -> Callable[[Workbench, View], bytes]:
    def make(bench: Workbench, view: View) -> bytes:
        from dagpen.figures.drawing import draw  # matplotlib is slow to import

        scene = result_scene(bench.edges, bench.known, view)
        return draw(scene, kind, f"Showing {view.description}." if view.description else "")

    return make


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
