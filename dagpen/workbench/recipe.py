"""The Python lines that reproduce an analysis."""

from collections.abc import Sequence
from dataclasses import asdict
from pprint import pformat
from typing import Any

from dagpen.model.tier_edits import regulators_first
from dagpen.questions.screen import single_hits
from dagpen.tables.blocks import tables_in_order
from dagpen.tables.preparation import Preparation
from dagpen.tables.protocol import ON_PURPOSE, Protocol
from dagpen.workbench import activity, screens, two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.reordering import follows_known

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
    return "table = " + _call(
        "dagpen.read_table", repr(files), samples=analysis.sample_sheet, **asdict(analysis.reading)
    )


def _by_name(bench: Workbench, controls: Sequence[str] = ()) -> Protocol:
    """The screen as its labels alone would give it."""
    analysis = bench.analysis
    return screens.as_screen(analysis, analysis.protocol.intervention_column, controls).protocol


def _screen_lines(bench: Workbench, fixed: dict[str, Any]) -> list[str]:
    protocol, controls = bench.analysis.protocol, None
    if set(protocol.control_labels) != set(_by_name(bench).control_labels):
        controls = list(protocol.control_labels)
    hits, usual = single_hits(protocol), _by_name(bench, controls or ())
    read = single_hits(usual) | dict.fromkeys(
        set(usual.control_labels) - {*protocol.control_labels}, ""
    )
    matches = {
        label: hits.get(label) for label in read | hits if hits.get(label) != read.get(label)
    }
    call = _call(
        "dagpen.estimate_screen",
        "prepared",
        repr(protocol.intervention_column),
        control=controls or None,
        matches=matches or None,
        alpha=bench.analysis.settings.alpha,
        **fixed,
    )
    return [f"net = {call}", "print(net.perturbations)"]


def _preparing_line(bench: Workbench) -> str:
    analysis = bench.analysis
    how, usual = asdict(analysis.preparation), asdict(Preparation())
    changes = {name: value for name, value in how.items() if value != usual[name]}
    if analysis.preparation.transform != "arcsinh":
        changes.pop("cofactor", None)
    if "keep_rows" in changes:
        changes["keep_rows"] = dict(changes["keep_rows"])
    if "per_table" in changes:
        steps_of = analysis.preparation.steps_of
        changes["per_table"] = {name: steps_of(name) for name, _, _ in changes["per_table"]}
    protocol = analysis.labelling
    # Without the call that names the time or the perturbation, merging would not know of them.
    apart = ON_PURPOSE if protocol.specimen is not None else ()
    treatments = [
        name
        for name, role in protocol.roles.items()
        if role in apart or name in (*protocol.treatments, protocol.sampling_time)
    ]
    donor = protocol.donor or (protocol.series_column if apart and bench.timed else None)
    screen = protocol.intervention_column if bench.screened else None
    treatments = [name for name in treatments if name != screen]
    named = protocol.specimen, donor, screen, *treatments
    by_name = {name for _, name in _by_name(bench).interventions} if bench.screened else ()
    return "prepared = " + _call(
        "dagpen.prepare",
        "table",
        **changes,
        values=protocol.values,
        specimen=protocol.specimen,
        donor=donor,
        treatment=treatments or None,
        screen=screen,
        usual=False if protocol.values or donor or "per_table" in changes else None,
        labels=[name for name in protocol.columns if name not in named] or None,
        always_keep=[name for name in bench.always_keep if name not in by_name] or None,
    )


def _order_lines(bench: Workbench) -> tuple[list[str], str]:
    """The lines that state the ordering, and the argument that passes it."""
    example, tiers = bench.analysis.example, bench.tiers
    if bench.unordered:
        return ["order = None  # so the edges have no direction"], "order"
    if bench.analysis.knowledge.factors_first or (
        example and example_analysis(example).knowledge.tiers == tiers
    ):
        return ["order = table.order"], "order"
    if first := tables_in_order(bench.prepared, tiers):
        return [f"order = prepared.tiers({', '.join(map(repr, first))})"], "order"
    names = bench.prepared.data.columns.tolist()
    if tiers == tuple(zip(names)) and not bench.learned:
        return ["order = list(prepared.data.columns)  # causes come first in the table"], "order"
    if len(tiers) == 2 and not bench.learned and tiers == regulators_first(tiers[0], names):
        return [f"regulators = {_literal(list(tiers[0]))}"], "regulators=regulators"
    order = [tier[0] if len(tier) == 1 else list(tier) for tier in tiers]
    origin = "  # from dagpen.learn_order" * bench.learned
    origin += "  # the known network's own, which flatters the scores" * follows_known(bench)
    return [f"order = {_literal(order)}{origin}"], "order"


def _donor_argument(bench: Workbench) -> bool | None:
    denied = bench.analysis.comparison.no_donor and bench.analysis.protocol.donor is None
    return False if denied else None


def _estimating_lines(bench: Workbench) -> list[str]:
    analysis, scope, protocol = bench.analysis, bench.posed.scope, bench.analysis.protocol
    fixed = {"forbidden": list(scope.forbidden) or None, "required": list(scope.required) or None}
    if bench.screened:
        return _screen_lines(bench, fixed)
    options = asdict(analysis.settings) | fixed
    if bench.timed:
        call = _call(
            "dagpen.estimate_lagged",
            "prepared",
            str(protocol.max_lag),
            time_column=protocol.time_column,
            series_column=protocol.series_column,
            regulators=bench.regulators,
            **options,
        )
        return [f"net = {call}"]

    lines, ordering = _order_lines(bench)
    arguments = ["prepared", ordering]
    if bench.intervened:
        masks = (f"{name!r}: label.isin({labels!r})" for name, labels in bench.intervened.items())
        lines.append(f"label = prepared.labels[{protocol.intervention_column!r}]")
        arguments.append(f"intervened={{{', '.join(masks)}}}")
    lines.append("net = " + _call("dagpen.estimate", *arguments, **options))
    if two_groups.edges_can_be_compared(bench):
        asked = analysis.comparison
        arguments.append(f"groups={asked.label!r}")
        choices = {"between": asked.between, "donor": _donor_argument(bench), "alpha": asked.fdr}
        call = _call("dagpen.compare_groups", *arguments, **choices, **fixed)
        lines.append(f"differences = {call}")
    if within := analysis.knowledge.learned_within:
        tiers = _literal([list(tier) for tier in within]) if len(within) > 1 else ""
        lines.append(f"net.edges['oriented'] = net.oriented({tiers})")
    return lines


def python_lines(bench: Workbench) -> str:
    analysis = bench.analysis
    lines = ["import dagpen", "", _reading_line(bench)]
    if organism := analysis.table.organism:
        lines.append(f"table = dagpen.with_organism(table, {organism!r})")
    lines.append(_preparing_line(bench))
    lines += [*_estimating_lines(bench), "print(net.edges)"]
    example = analysis.example
    at_hand = analysis.knowledge.from_literature or (
        example and example_analysis(example).knowledge.known == analysis.knowledge.known
    )
    if at_hand and bench.known is not None:
        skeleton = ", skeleton=True" if bench.skeleton else ""
        lines.append(f"print(dagpen.score(net, table.known{skeleton}))")
    if at_hand and (asked := analysis.comparison).label is not None and activity.is_readable(bench):
        groups = {"groups": asked.label, "between": asked.between, "donor": _donor_argument(bench)}
        call = _call("dagpen.regulator_activity", "prepared", "table.known", **groups)
        lines.append(f"activity = {call}")
    return "\n".join(lines) + "\n"
