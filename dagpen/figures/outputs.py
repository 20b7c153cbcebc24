"""Every file that can be made from an analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.figures.bars import bars_html
from dagpen.figures.graphs.dressing import dressed
from dagpen.figures.graphs.on_screen import TEMPLATES, graph_html
from dagpen.figures.graphs.scene import coverage, result_scene
from dagpen.figures.graphs.views import view_of
from dagpen.figures.journal import drawn, network_figure, network_scene
from dagpen.figures.plots.group_figures import comparison_scene
from dagpen.io.results import exports
from dagpen.io.results.destinations import TABLE_FORMATS
from dagpen.io.results.saved import save_analysis
from dagpen.model.tier_edits import described
from dagpen.questions.groups.differences import LEVEL_IS_NO_EDGE
from dagpen.questions.prediction import MEANING
from dagpen.text import for_dashboard
from dagpen.workbench import (
    activity,
    advice,
    bolder,
    cautions,
    explain,
    methods_text,
    organism,
    screen_words,
    two_groups,
    verdict,
)
from dagpen.workbench.bench import Workbench
from dagpen.workbench.evidence import few_samples_note
from dagpen.workbench.recipe import SAVED_NAME, python_lines
from dagpen.workbench.reordering import follows_known
from dagpen.workbench.row_words import row_noun


def _as_html(table: pd.DataFrame) -> str:
    # `na_rep` does not reach the gaps in a column of counts or flags.
    gapped = table.select_dtypes(["Int64", "boolean"]).astype(object)
    table = table.assign(**gapped.where(gapped.notna(), ""))
    return table.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format)


def _edges(bench: Workbench) -> pd.DataFrame:
    return organism.annotated(bench.estimated_edges, bench.analysis)


def _activity_part(bench: Workbench) -> dict[str, Any] | None:
    if bench.analysis.comparison.label is None or not activity.is_readable(bench):
        return None
    try:
        table = activity.table(bench)
    except DagpenError as error:
        return {"notes": [str(error)]}
    return {
        "notes": [
            activity.READS_ONLY,
            *activity.summaries(bench),
            *map(for_dashboard, activity.all_notes(bench)),
        ],
        "table": _as_html(organism.annotated(table, bench.analysis)),
    }


def _screen_part(bench: Workbench) -> dict[str, str] | None:
    if not bench.screened:
        return None
    table = bench.screen_results.perturbations(bench.analysis.settings.alpha)
    text = f"{screen_words.worked(bench)} {for_dashboard(screen_words.lead_on(bench))}"
    return {"text": text, "table": _as_html(table)}


def _comparison_part(bench: Workbench) -> dict[str, Any] | None:
    if not two_groups.is_set_up(bench):
        return None
    try:
        groups = range(len(two_groups.compared(bench)))
    except DagpenError as error:
        return {"cautions": [str(error)]}
    scenes = [comparison_scene(bench, group) for group in groups]
    return {
        "cautions": [
            *filter(None, [two_groups.donor_question(bench)]),
            *two_groups.warnings_on(bench),
        ],
        "text": f"{two_groups.summary(bench)} {two_groups.thinning_note(bench)} {LEVEL_IS_NO_EDGE} "
        f"In the table, {two_groups.effects_note(bench)}",
        "graphs": [(graph_html(scene), coverage(scene.view, None)) for scene in scenes],
        "table": _as_html(bench.with_directions(two_groups.table(bench))),
    }


def report(bench: Workbench) -> bytes:
    analysis, score, view = bench.analysis, bench.score, view_of(bench)
    judged, thin = (
        verdict.of(bench),
        f"{verdict.why_few_edges(bench)} {bolder.advice_on(bench)}".strip(),
    )
    found, resting = bench.predicted, few_samples_note(bench.estimated_edges, row_noun(analysis))
    scene = result_scene(bench.edges, bench.known, view, analysis.appearance.missed)
    page = TEMPLATES.get_template("report.html").render(
        title=analysis.title,
        settings=explain.method_text(bench),
        promise=advice.promise_for(bench, advice.flaws(bench)),
        verdict=judged,
        bars=bars_html(judged.bars),
        cautions=[*map(for_dashboard, cautions.on_reading(bench)), *cautions.to_act_on(bench)],
        facts=[*cautions.facts(bench), *filter(None, [for_dashboard(thin), resting])],
        graph=graph_html(dressed(scene, bench)),
        coverage=coverage(view, bench.network.edges),
        scores=score and explain.figures_with_chance(score, bench),
        remarks=organism.score_remarks(bench),
        meanings=explain.SCORE_SENTENCES,
        skeleton=bench.skeleton,
        flattered=follows_known(bench),
        methods=methods_text.paragraph(bench),
        citation=methods_text.citation(bench),
        ordering=not bench.self_directed
        and ("none was given" if bench.unordered else described(bench.tiers, 100)),
        screen=_screen_part(bench),
        notes=[*map(for_dashboard, cautions.on_data(bench))],
        python=python_lines(bench),
        columns={
            name: text for name, text in explain.edge_columns(bench).items() if name in bench.edges
        },
        recovery=found and [found.recovery.caution, found.recovery.sentence, MEANING],
        edges=_as_html(organism.annotated(bench.edges, analysis)),
        activity=_activity_part(bench),
        groups=_comparison_part(bench),
    )
    return page.encode()


class Output(NamedTuple):
    label: str
    file_name: str
    purpose: str
    make: Callable[[Workbench], bytes]


OUTPUTS = {
    "csv": Output(
        "Edge table",
        "edges.csv",
        "One row per estimated edge, for a spreadsheet.",
        lambda bench: exports.for_spreadsheet(_edges(bench)),
    ),
    "adjacency": Output(
        "Adjacency matrix",
        "adjacency.csv",
        "The weights, sources in rows and targets in columns. An edge with no direction stands in "
        "both of its cells.",
        lambda bench: exports.adjacency_csv(bench.network),
    ),
    "graphml": Output(
        "GraphML",
        "network.graphml",
        "For Cytoscape or Gephi, with weights and signs.",
        lambda bench: exports.as_graphml(_edges(bench), bench.variables),
    ),
    "sif": Output(
        "SIF",
        "network.sif",
        "Cytoscape's simple list of interactions.",
        lambda bench: exports.as_sif(bench.estimated_edges, bench.variables),
    ),
    "dot": Output(
        "DOT",
        "network.dot",
        "For Graphviz.",
        lambda bench: exports.as_dot(bench.estimated_edges, bench.variables),
    ),
    "svg": Output(
        "SVG figure",
        "network.svg",
        "Vectors with editable text, for Illustrator or Inkscape.",
        partial(network_figure, kind="svg"),
    ),
    "pdf": Output(
        "PDF figure",
        "network.pdf",
        "Vectors with embedded fonts, as most journals ask.",
        partial(network_figure, kind="pdf"),
    ),
    "png": Output(
        "PNG figure",
        "network.png",
        "Pixels at 600 dpi, for slides and documents.",
        partial(network_figure, kind="png"),
    ),
    "html": Output(
        "Report", "report.html", "Graphs, scores, settings and methods in one offline page.", report
    ),
    "dagpen": Output(
        "Save analysis",
        SAVED_NAME,
        "Data, prior knowledge and settings, to reopen later.",
        lambda bench: save_analysis(bench.analysis),
    ),
}


def file_of(bench: Workbench, ending: str) -> tuple[bytes, list[str]]:
    """The network in the format of this ending, and what its user should know of that file."""
    if ending in exports.FIGURE_FORMATS:
        drawing = drawn(network_scene(bench), bench, ending)
        return drawing.content, drawing.cautions
    if ending in TABLE_FORMATS:
        edges, separator = _edges(bench), "\t" if ending == "tsv" else ","
        return exports.for_spreadsheet(edges, separator), exports.spreadsheet_cautions(edges)
    return OUTPUTS[ending].make(bench), []
