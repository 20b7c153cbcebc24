"""Where two methods or two groups differ, and the data behind one edge of the groups."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.figures.graphs.scene import (
    READABLE_NODES,
    Line,
    Panel,
    Scene,
    View,
    choose_view,
    estimate_panel,
    first_names,
    head_of,
    line_width,
)
from dagpen.figures.palette import ABSENT, PLAIN, SERIES
from dagpen.figures.plots.charts import framed, plain, points_with_line
from dagpen.model.network import strongest_first
from dagpen.model.prior import Tiers
from dagpen.model.tier_edits import restricted
from dagpen.questions.groups.differences import LOST, UNCHANGED, UNTESTED, Differences, differing
from dagpen.text import count
from dagpen.workbench import two_groups
from dagpen.workbench.bench import Workbench

READABLE_IN_A_THIRD, READABLE_IN_A_HALF, READABLE_ALONE = 18, 48, 110  # variables
MOST_DIFFERENCES = 150  # in one panel
MOST_CLOSE_CALLS = 10


def _ends(edges: pd.DataFrame) -> list[tuple[Hashable, Hashable]]:
    return list(zip(edges.source.tolist(), edges.target.tolist(), strict=True))


def _clearest_first(edges: pd.DataFrame) -> pd.DataFrame:
    edges = edges[edges.change != UNTESTED].sort_values(["q_value", "p_value"], kind="stable")
    return edges.assign(weight=range(len(edges), 0, -1))


def _fitting(edges: pd.DataFrame, most: int) -> pd.DataFrame:
    """The leading edges, as far as they join at most so many variables."""
    names = list(first_names(_ends(edges), most))
    return edges[(edges.source.isin(names) & edges.target.isin(names)).cummin()]


def _view_of_differences(
    tiers: Tiers, drawn: pd.DataFrame, counted: int, more: str, best: str = "clearest"
) -> View:
    names = {name for ends in _ends(drawn) for name in ends}
    view = choose_view(restricted(tiers, names), drawn, most=len(names))
    which = f"the {len(drawn):,} {best} of" if len(drawn) < counted else "all"
    return replace(view, description=f"{which} {count(counted, 'difference')}{more}")


def difference_scene(tiers: Tiers, edges: pd.DataFrame, first: str, second: str) -> Scene:
    """Two methods' edges in one graph. Of a large network, it shows the disputed ones."""
    apart, view = strongest_first(edges[edges.status != "both"]), choose_view(tiers, edges)
    if view.description and len(apart):
        view = _view_of_differences(
            tiers, _fitting(apart, READABLE_NODES), len(apart), "", "strongest"
        )
    return Scene(view, [estimate_panel(f"{first} against {second}", edges, view)])


def _head(edge: dict[Hashable, Any], sign: float) -> str:
    return head_of(sign) if edge.get("oriented", True) else "none"


def edge_name(source: Hashable, target: Hashable, oriented: bool) -> str:
    return f"{source} {'→' if oriented else '–'} {target}"


def _tooltip(found: Differences, edge: dict[Hashable, Any]) -> str:
    name = edge_name(edge["source"], edge["target"], edge.get("oriented", True))
    effects = zip(found.groups.names, (edge["effect_1"], edge["effect_2"]), strict=True)
    return "\n".join(
        [
            f"{name}: {edge['change']}",
            *(f"{group}: {effect:+.3g}" for group, effect in effects),
            f"q = {edge['q_value']:.2g}",
        ]
    )


def _group_panel(found: Differences, side: int, edges: pd.DataFrame) -> Panel:
    lines, clear = [], found.clear[side]
    for at, edge in reversed(edges.to_dict("index").items()):
        effect = edge[f"effect_{side + 1}"]
        style = ("negative" if effect < 0 else "positive") if clear[at] else "unclear"
        head, width = _head(edge, effect * clear[at]), line_width(effect * found.unit[at])
        lines.append(
            Line(edge["source"], edge["target"], style, head, width, _tooltip(found, edge))
        )
    return Panel(found.groups.names[side], lines)


def _difference_panel(found: Differences, title: str, edges: pd.DataFrame, widest: float) -> Panel:
    lines = []
    for at, edge in reversed(edges.to_dict("index").items()):
        change, before, after = edge["change"], edge["effect_1"], edge["effect_2"]
        size = min(abs(edge["difference"] * found.unit[at]), 1)
        width = 1.0 if change == UNCHANGED else widest * (0.4 + 0.6 * size)
        head = _head(edge, {LOST: before, UNCHANGED: before + after}.get(change, after))
        lines.append(
            Line(edge["source"], edge["target"], change, head, width, _tooltip(found, edge))
        )
    return Panel(title, lines)


def _title(found: Differences) -> str:
    return "{1} against {0}".format(*found.groups.names)


def groups_scene(found: Differences, table: pd.DataFrame, tiers: Tiers) -> Scene:
    """Both networks beside their differences, unless those need the whole width."""
    edges = _clearest_first(table)
    changed = differing(edges)
    if len(_fitting(changed, READABLE_IN_A_THIRD)) < len(changed):
        drawn = _fitting(changed, READABLE_ALONE).head(MOST_DIFFERENCES)
        panel = _difference_panel(found, f"What differs in {_title(found)}", drawn, 3)
        view = _view_of_differences(tiers, drawn, len(changed), f" in {_title(found)}")
        return Scene(view, [panel], by_weight=False)
    view = choose_view(tiers, edges, most=READABLE_IN_A_THIRD)
    if view.description and len(changed):
        among = f"among {len(view.places)} of {sum(map(len, tiers)):,} variables"
        view = replace(view, description=f"every difference ({len(changed)}), {among}")
    view = replace(view, description=view.description.replace("strongest", "most different"))
    shown = view.within(edges)
    panels = [_group_panel(found, side, shown) for side in (0, 1)]
    title = "What differs" if len(changed) else "No edge differs clearly"
    panels.append(_difference_panel(found, title, shown, 5))
    return Scene(view, panels, by_weight=False)


def overview_scene(
    comparisons: Sequence[Differences], tables: Sequence[pd.DataFrame], tiers: Tiers
) -> Scene:
    """A panel for each group with only its differences, on one layout."""
    edges = _clearest_first(pd.concat([one.assign(panel=n) for n, one in enumerate(tables)]))
    changed = differing(edges)
    changed = changed.iloc[changed.groupby("panel").cumcount().argsort(kind="stable")]
    drawn = _fitting(changed, READABLE_IN_A_HALF if len(tables) in (2, 4) else READABLE_IN_A_THIRD)
    if len(changed):
        view = _view_of_differences(
            tiers, drawn, len(changed), ", from each group in turn" * (len(drawn) < len(changed))
        )
    else:
        view = choose_view(tiers, edges, most=READABLE_IN_A_THIRD)
        view = replace(view, description="no edges, since none differs")
    panels = []
    for number, (found, table) in enumerate(zip(comparisons, tables, strict=True)):
        own, counted = drawn[drawn.panel == number], len(differing(table))
        share = f"{len(own)} of " * (len(own) < counted) + f"{counted:,}"
        panels.append(_difference_panel(found, f"{_title(found)} ({share})", own, 4))
    return Scene(view, panels, by_weight=False)


def directed_tables(bench: Workbench) -> list[pd.DataFrame]:
    """Each group's differences, with `oriented` where the ordering may not give a direction."""
    return [
        table.assign(oriented=False) if bench.learned else bench.with_directions(table)
        for table in two_groups.tables(bench)
    ]


def comparison_scene(bench: Workbench, group: int | None = None) -> Scene:
    """Of one group against the baseline, by its place; by default, of all."""
    found, tables = two_groups.compared(bench), directed_tables(bench)
    if group is None and len(found) > 1:
        return overview_scene(found, tables, bench.tiers)
    scene = groups_scene(found[group or 0], tables[group or 0], bench.tiers)
    *beside, last = scene.panels
    title = f"{last.title} (FDR {bench.analysis.comparison.fdr * 100:g}%)"
    return replace(scene, panels=[*beside, last._replace(title=title)])


def groups_scatter(found: Differences, edge: int, source: Hashable, target: Hashable) -> go.Figure:
    figure = make_subplots(
        cols=2, subplot_titles=["As measured", "Centred, with the other edges' effects taken out"]
    )
    looks = (SERIES[0], "circle-open", "solid"), (SERIES[1], "x", "dash")
    for name, both, (colour, symbol, dash) in zip(
        found.groups.names, found.points(edge), looks, strict=True
    ):
        for column, points in enumerate(both, start=1):
            dots, line = points_with_line(points)
            dots.update(
                marker={"color": colour, "symbol": symbol}, name=plain(name), showlegend=column == 1
            )
            line.update(
                line={"color": colour, "dash": dash, "width": 3},
                name=f"{plain(name)}, fitted",
                showlegend=column == 1,
            )
            figure.add_traces([dots, line], 1, column)
    figure.update_xaxes(title=plain(source)).update_yaxes(title=plain(target))
    return framed(figure, meta=plain(f"{source} and {target} by group"))


def closest_calls(found: Differences, table: pd.DataFrame) -> go.Figure:
    """The edges that come nearest to differing, each with the 95% interval of its change."""
    edges = _clearest_first(table).head(MOST_CLOSE_CALLS)
    unit = found.unit[edges.index]
    names = [
        plain(edge_name(edge["source"], edge["target"], edge.get("oriented", True)))
        for edge in edges.to_dict("records")
    ]
    bars = {
        "array": (edges.high - edges.difference) * unit,
        "arrayminus": (edges.difference - edges.low) * unit,
    }
    dots = go.Scatter(
        x=edges.difference * unit, y=names, error_x=bars, mode="markers", marker_color=PLAIN
    )
    figure = go.Figure(dots).add_vline(0, line={"color": ABSENT, "dash": "dash"})
    figure.update_yaxes(type="category", autorange="reversed", dtick=1)
    title = plain(f"Change in {_title(found)}, in standard deviations")
    return framed(
        figure, 110 + 24 * len(edges), xaxis_title=title, meta="closest calls", margin_t=5
    )
