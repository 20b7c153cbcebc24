"""Running a command and writing what it found."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from dagpen.commands.inputs import analysis_from, input_paths, tell
from dagpen.errors import DagpenError
from dagpen.estimation.resampling import Plan
from dagpen.estimation.workers import Workers
from dagpen.evaluation.comparison import ranking_curves
from dagpen.io.results import exports
from dagpen.model.tier_edits import described
from dagpen.questions import effects as predictions
from dagpen.questions import stability
from dagpen.text import count
from dagpen.workbench import cautions, explain, reordering
from dagpen.workbench.bench import Workbench

_RICH_FORMATS = ("graphml", "sif", "dot", "svg", "png", "html", "dagpen")


def _check_outputs(flags: Namespace, outputs: Iterable[str]) -> None:
    inputs = {Path(path).resolve() for path in input_paths(flags) if Path(path).is_file()}
    for path in map(Path, outputs):
        if path.resolve() in inputs:
            raise DagpenError(f"{path} is one of the inputs. Write to another file.")
        if not path.parent.is_dir():
            raise DagpenError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.suffix.lower() in (".xlsx", ".xls", ".pdf", ".jpg", ".gz"):
            endings = ", ".join(("csv", "tsv", *_RICH_FORMATS))
            raise DagpenError(f"dagpen does not write {path.suffix} files. Use one of {endings}.")


def _write(path: str, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise DagpenError(f"Cannot write {path}: {error.strerror}.") from None


def _write_table(table: pd.DataFrame, path: str | None) -> None:
    if any(map(exports.looks_like_formula, {*table.get("source", ()), *table.target})):
        tell(["Names that begin with = + - or @ get a leading ' so that spreadsheets show them."])
    if path is None:
        sys.stdout.write(exports.as_csv(table))
    else:
        _write(path, exports.for_spreadsheet(table, "\t" if path.endswith(".tsv") else ","))


def _open_bench(flags: Namespace, outputs: Iterable[str]) -> Workbench:
    """Notes are held back until all input is checked, so that bad input gives one message."""
    _check_outputs(flags, outputs)
    analysis, notes = analysis_from(flags)
    bench = Workbench(analysis)
    if flags.learn_order:
        bench = Workbench(reordering.order_search(bench, flags.seed)(_show_progress), bench.memo)
        notes.append(f"The learned ordering: {described(bench.tiers, len(bench.tiers))}")
    tell([*cautions.on_data(bench), *notes, *cautions.on_problem(bench)])
    return bench


def _summary(bench: Workbench) -> list[str]:
    edges = bench.network.edges
    lines = [
        f"{explain.settings_text(bench.analysis.settings)}: {count(len(edges), 'edge')} among "
        f"{count(len(bench.variables), 'variable')}, from "
        f"{count(len(bench.prepared.data), 'sample')}."
    ]
    if edges.empty:
        lines.append(explain.why_empty(bench))
    if bench.score:
        figures = explain.score_figures(bench.score)
        lines.append("  ".join(f"{name} {figure}" for name, figure in figures.items()))
        lines += ["These scores ignore direction."] * bench.analysis.skeleton
        lines += explain.score_remarks(bench.score)
    return lines


def fit(flags: Namespace, client: Any) -> None:
    bench = _open_bench(flags, filter(None, [*(flags.output or []), flags.adjacency]))
    bench.workers = Workers(progress=_show_progress, client=client)
    for path in flags.output or [None]:
        ending = Path(path or "").suffix[1:].lower()
        if ending in _RICH_FORMATS:
            from dagpen.figures import outputs

            _write(path, outputs.OUTPUTS[ending].make(bench, outputs.default_view(bench)))
        else:
            _write_table(bench.estimated_edges, path)
    if flags.adjacency:
        _write(flags.adjacency, exports.adjacency_csv(bench.network))
    tell(_summary(bench))


def _show_progress(share: float) -> None:
    if sys.stderr.isatty():
        print(f"\r{share:4.0%}" if share < 1 else "\r    \r", end="", file=sys.stderr, flush=True)


def _resampling(flags: Namespace, client: Any) -> tuple[Workbench, Plan, Workers]:
    plan = Plan(flags.resamples, getattr(flags, "scheme", "bootstrap"), flags.seed)
    workers = Workers(flags.threads, _show_progress, client)
    return _open_bench(flags, filter(None, [flags.output])), plan, workers


def inclusion(flags: Namespace, client: Any) -> None:
    bench, plan, workers = _resampling(flags, client)
    table = stability.inclusion(bench.problem, [bench.analysis.settings], plan, workers)[0]
    _write_table(table, flags.output)
    tell([explain.INCLUSION_MEANING])


def rank(flags: Namespace, client: Any) -> None:
    bench, plan, workers = _resampling(flags, client)
    ranked = stability.ranks(bench.problem, plan.resamples, plan.seed, workers)
    _write_table(ranked, flags.output)
    if bench.known is None:
        return
    if curves := ranking_curves(ranked, bench.problem.scope, bench.known, bench.analysis.skeleton):
        precision = f"{curves.average_precision:.3f} (chance {curves.chance:.3f})"
        tell([f"Average precision {precision}; area under the ROC curve {curves.roc_area:.3f}."])


def sensitivity(flags: Namespace, client: Any) -> None:
    bench, plan, workers = _resampling(flags, client)
    bench.needs_ordering("Disturbing the ordering")
    settings = bench.analysis.settings
    table = stability.persistence(bench.problem, settings, flags.disturbed, plan, workers)
    _write_table(table, flags.output)


def effects(flags: Namespace, client: Any) -> None:
    bench, plan, workers = _resampling(flags, client)
    bench.needs_ordering("Predicting downstream effects")
    problem, settings = bench.problem, bench.analysis.settings
    table = predictions.predicted(problem, bench.solution(settings), flags.source)
    table = predictions.with_intervals(table, problem, flags.source, settings, plan, workers)
    _write_table(table, flags.output)
    tell([predictions.ASSUMPTIONS])
