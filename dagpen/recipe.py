"""The Python lines that reproduce an analysis."""

from dataclasses import asdict
from pprint import pformat
from typing import Any

from dagpen.preparation import Preparation
from dagpen.workbench import Workbench, example_analysis

SAVED_NAME = "analysis.dagpen"


def _literal(value: Any) -> str:
    return pformat(value, width=96, compact=True, sort_dicts=False)


def _call(function: str, *arguments: str, **options: Any) -> str:
    written = [f"{name}={_literal(value)}" for name, value in options.items() if value is not None]
    parts = [*arguments, *written]
    line = f"{function}({', '.join(parts)})"
    return line if len(line) < 80 else f"{function}(\n    " + ",\n    ".join(parts) + ",\n)"


def _reading_line(bench: Workbench) -> str:
    analysis = bench.analysis
    if analysis.example:
        return f"table = dagpen.datasets.load({analysis.example!r})"
    if not analysis.files:
        return f"table = dagpen.read_table({SAVED_NAME!r})  # the saved analysis holds the data"
    files = analysis.files[0] if len(analysis.files) == 1 else list(analysis.files)
    return "table = " + _call("dagpen.read_table", repr(files), **asdict(analysis.reading))


def python_lines(bench: Workbench) -> str:
    analysis, prior = bench.analysis, bench.problem.prior
    how, usual = asdict(analysis.preparation), asdict(Preparation())
    changes = {name: value for name, value in how.items() if value != usual[name]}
    if "keep_rows" in changes:
        changes["keep_rows"] = dict(changes["keep_rows"])
    lines = [
        "import dagpen",
        "",
        _reading_line(bench),
        "prepared = " + _call("dagpen.prepare", "table", **changes),
    ]
    example = example_analysis(analysis.example).knowledge if analysis.example else None
    if example and example.tiers == bench.tiers:
        lines.append("order = table.order")
    elif analysis.knowledge.tiers is None:
        lines.append("order = None  # column order")
    else:
        order = [tier[0] if len(tier) == 1 else list(tier) for tier in bench.tiers]
        lines.append(f"order = {_literal(order)}")

    arguments = ["prepared.data", "order"]
    if bench.omitted and not analysis.knowledge.unlisted_last:
        arguments[0] += f".drop(columns={_literal(bench.omitted)})"
    if analysis.preparation.condition is not None:
        arguments.append(f"conditions=prepared.labels[{analysis.preparation.condition!r}]")
    options = asdict(analysis.settings)
    options |= {
        "forbidden": list(prior.forbidden) or None,
        "required": list(prior.required) or None,
    }
    lines += ["net = " + _call("dagpen.estimate", *arguments, **options), "print(net.edges)"]
    if example and example.known == analysis.knowledge.known:
        skeleton = ", skeleton=True" if analysis.skeleton else ""
        lines.append(f"print(dagpen.score(net, table.known{skeleton}))")
    return "\n".join(lines) + "\n"
