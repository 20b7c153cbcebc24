"""What a network figure shows, whether it is drawn in the browser or for a paper."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Ints
from dagpen.evaluation.scores import EXTRA, FOUND, MISSED, OWN_PAST, RULED_OUT
from dagpen.figures.graphs.placement import Places, place
from dagpen.figures.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SLATE
from dagpen.model.appearance import AUTOMATIC
from dagpen.model.network import RESTS_ON, sign_of, strongest_first
from dagpen.model.prior import Tiers
from dagpen.model.tier_edits import restricted
from dagpen.questions.groups.differences import GAINED, LOST, REVERSED, STRONGER, UNCHANGED, WEAKER
from dagpen.text import count

READABLE_NODES = 26


class Style(NamedTuple):
    legend: str
    colour: str
    dashes: tuple[int, ...] = ()
    opacity: float = 1.0


STYLES = {
    FOUND: Style("found (true positive)", BLUE),
    EXTRA: Style("extra (false positive)", RED, (7, 4)),
    MISSED: Style("missed", GREY, (2, 4), 0.8),
    RULED_OUT: Style(RULED_OUT, GREY, (9, 4, 2, 4), 0.8),
    OWN_PAST: Style(OWN_PAST, SLATE),
    "known": Style("known", SLATE),
    "unmeasured": Style("true, from a hidden cause", SLATE, (2, 4)),
    "confirmed": Style("previously known", BLUE),
    "new": Style("not previously known", RED, (7, 4)),
    "not found": Style("known, not found", GREY, (2, 4), 0.8),
    "positive": Style("positive weight", BLUE),
    "negative": Style("negative weight", ORANGE),
    "unsure": Style("sign not certain", SLATE, (5, 3)),
    "stable": Style("estimated", BLUE),
    "unclear": Style("not clear in this group", GREY, (2, 4), 0.8),
    GAINED: Style(GAINED, GREEN),
    LOST: Style(LOST, RED, (7, 4)),
    STRONGER: Style(STRONGER, BLUE, (16, 4)),
    WEAKER: Style(WEAKER, ORANGE, (2, 3)),
    REVERSED: Style(REVERSED, PURPLE, (9, 4, 2, 4)),
    UNCHANGED: Style(UNCHANGED, GREY, opacity=0.45),
    "both": Style("in both", SLATE, opacity=0.6),
    "left": Style("only in the first", PURPLE, (7, 4)),
    "right": Style("only in the second", ORANGE, (1, 3)),
}
HEADS = {
    "activation": "activation",
    "inhibition": "inhibition",
    "unsigned": "sign not known",
    "none": "direction not known",
}
FEW_MARK = "!"
FEW_LEGEND = f"{FEW_MARK} = rests on a few samples"


class Line(NamedTuple):
    source: Hashable
    target: Hashable
    style: str
    head: str
    width: float
    tooltip: str
    lag: int | None = None
    rests_on_few: bool = False


class Panel(NamedTuple):
    title: str
    lines: list[Line]


@dataclass(frozen=True, eq=False)
class View:
    """The variables on show, and their places."""

    places: Places
    regulators: frozenset[Hashable] | None  # None in a full ordering, where the edges decide
    description: str = ""  # empty if every variable is on show
    rows: int = 0  # of a layered layout

    def within(self, edges: pd.DataFrame) -> pd.DataFrame:
        shown = list(self.places)
        return edges[edges.source.isin(shown) & edges.target.isin(shown)]


@dataclass(frozen=True, eq=False)
class Scene:
    view: View
    panels: list[Panel]
    captions: dict[Hashable, str] = field(default_factory=dict)  # a second line under a name
    by_weight: bool = True  # whether every estimated line's width is `line_width` of its weight

    @property
    def lines(self) -> list[Line]:
        return [line for panel in self.panels for line in panel.lines]

    def ends(self, panel: Panel) -> Ints:
        """The numbers of each line's two nodes."""
        number = {name: index for index, name in enumerate(self.view.places)}
        return np.array([(number[line.source], number[line.target]) for line in panel.lines], int)

    @property
    def regulators(self) -> frozenset[Hashable]:
        if self.view.regulators is not None:
            return self.view.regulators
        return frozenset(line.source for line in self.panels[-1].lines)

    @property
    def styles(self) -> list[Style]:
        used = {line.style for line in self.lines}
        return [style for name, style in STYLES.items() if name in used]

    @cached_property
    def shows_lags(self) -> bool:
        """A 1 on every edge would say nothing."""
        return any(line.lag not in (None, 1) for line in self.lines)

    @property
    def marks_few(self) -> bool:
        return any(line.rests_on_few for line in self.lines)

    def label(self, line: Line) -> str:
        """What is written on the line."""
        return str(line.lag or "") * self.shows_lags + FEW_MARK * line.rests_on_few

    @property
    def heads(self) -> list[str]:
        used = {line.head for line in self.lines}
        return [head for head in HEADS if head in used]


def first_names(pairs: Iterable[tuple[Hashable, Hashable]], most: int) -> set[Hashable]:
    names: set[Hashable] = set()
    for pair in pairs:
        if len(names.union(pair)) > most:
            break
        names.update(pair)
    return names


def _touching(edges: pd.DataFrame, name: Hashable | None) -> pd.DataFrame:
    return edges if name is None else edges[(edges.source == name) | (edges.target == name)]


def view_at(
    places: Places, rows: int, tiers: Tiers, edges: pd.DataFrame, around: Hashable | None
) -> View:
    """The view with these places, and with the words for what it shows."""
    variables, description = sum(map(len, tiers)), ""
    if around is not None:
        touching = _touching(edges, around)
        neighbours = {*touching.source.tolist(), *touching.target.tolist()} - {around}
        shown = len(neighbours.intersection(places))
        part = f"{shown:,} of " * (shown < len(neighbours))
        description = f"{around} and {part}its {count(len(neighbours), 'neighbour')}"
    elif len(places) < variables:
        every_edge = edges.source.isin(places).all() and edges.target.isin(places).all()
        which = "that have an edge" if every_edge else "on the strongest edges"
        which = which if len(edges) else "first in the ordering"
        description = f"{len(places)} of {variables:,} variables, those {which}"
    in_tiers = 1 < len(tiers) < variables
    return View(
        places, frozenset(places).difference(tiers[-1]) if in_tiers else None, description, rows
    )


def choose_view(
    tiers: Tiers,
    edges: pd.DataFrame,
    around: Hashable | None = None,
    most: int = READABLE_NODES,
    layout: str = AUTOMATIC,
) -> View:
    """All variables if they are few; else those on the strongest edges, or `around` one."""
    names, edges = [name for tier in tiers for name in tier], strongest_first(edges)
    if len(names) <= most and around is None:
        shown = set(names)
    else:
        touching = _touching(edges, around)
        pairs = zip(touching.source.tolist(), touching.target.tolist(), strict=True)
        shown = first_names(pairs, most) or set(names[:most] if around is None else [around])
    among = edges[edges.source.isin(shown) & edges.target.isin(shown)]
    places, rows = place(restricted(tiers, shown), among, layout, around)
    return view_at(places, rows, tiers, edges, around)


def head_of(sign: float) -> str:
    return "activation" if sign > 0 else "inhibition" if sign < 0 else "unsigned"


def line_width(weight: float) -> float:
    return 1 + 4 * min(abs(weight), 1)


def _lag_of(edge: dict[Any, Any]) -> int | None:
    return int(edge["lag"]) if "lag" in edge else None


def evidence_lines(edge: Mapping[Any, Any]) -> list[str]:
    written = {
        "q_value": "p = {p_value:.2g}, q = {q_value:.2g}",
        "inclusion": "Inclusion {inclusion:.0%}",
        "probability": "Predicted probability {probability:.2f}",
    }
    lines = [text.format_map(edge) for name, text in written.items() if pd.notna(edge.get(name))]
    if pd.notna(edge.get(RESTS_ON)):
        lines.append(f"Rests on only {count(int(edge[RESTS_ON]), 'sample')}")
    return lines


def estimate_line(edge: dict[Any, Any]) -> Line:
    source, target, weight = edge["source"], edge["target"], edge["weight"]
    sign = sign_of(edge)
    style = edge.get("status") or ("unsure", "positive", "negative")[sign]
    if pd.isna(weight):
        known = f"Known, but {STYLES[style].legend}"
        tooltip = "\n".join([f"{source} → {target}", known, *evidence_lines(edge)])
        return Line(source, target, style, "unsigned", 1.3, tooltip)
    head, lag = head_of(sign) if edge.get("oriented", True) else "none", _lag_of(edge)
    lines = [
        f"{source} {'–' if head == 'none' else '→'} {target}" + f", at lag {lag}" * bool(lag),
        f"Weight {weight:+.3f} ({HEADS[head]})",
    ]
    lines += evidence_lines(edge)
    if not sign:
        lines.append(f"Without the penalty it is {edge['refit']:+.3f}, so the sign is not certain")
    if edge.get("status"):
        lines.append(STYLES[style].legend.capitalize())
    if edge.get("opposite_sign"):
        lines.append(f"The known sign is the opposite ({HEADS[head_of(-sign)]})")
    few = pd.notna(edge.get(RESTS_ON))
    return Line(source, target, style, head, line_width(weight), "\n".join(lines), lag, few)


def estimate_panel(title: str, edges: pd.DataFrame, view: View, missed: bool = True) -> Panel:
    shown = view.within(edges if missed else edges[edges.weight.notna()])
    # Strong edges are drawn last, on top.
    return Panel(title, [*map(estimate_line, strongest_first(shown).to_dict("records")[::-1])])


def known_panel(known: pd.DataFrame, view: View) -> Panel:
    lines = [
        Line(a, b, "known", head_of(sign), 1.8, f"{a} → {b}\nKnown edge ({HEADS[head_of(sign)]})")
        for a, b, sign in view.within(known).itertuples(index=False)
        if a != b
    ]
    return Panel("Known network", lines)


def result_scene(
    edges: pd.DataFrame, known: pd.DataFrame | None, view: View, missed: bool = True
) -> Scene:
    estimate = estimate_panel("Estimated network", edges, view, missed)
    return Scene(view, [estimate] if known is None else [estimate, known_panel(known, view)])


def coverage(view: View, edges: pd.DataFrame | None) -> str:
    """What part of the network a view shows; empty if it shows all."""
    if not view.description:
        return ""
    share = "" if edges is None else f" ({len(view.within(edges)):,} of {len(edges):,} edges)"
    return f"Showing {view.description}{share}. Scores and tables cover everything."


def difference(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """The edges of either estimate, with a `status` of both, left or right."""
    ends = [name for name in ("source", "target", "lag") if name in left]
    every = pd.concat([left.assign(status="left"), right.assign(status="right")], ignore_index=True)
    every.loc[every.duplicated(ends, keep=False), "status"] = "both"
    return every.drop_duplicates(ends)


def share_panel(title: str, pairs: pd.DataFrame, column: str, view: View, head: str) -> Panel:
    """Edges whose width is the share in `column`."""
    lines = []
    for edge in view.within(pairs).to_dict("records"):
        source, target, share = edge["source"], edge["target"], edge[column]
        tooltip = f"{source} {'–' if head == 'none' else '→'} {target}\nIn {share:.0%} of the fits"
        style = edge.get("status", "stable")
        lines.append(Line(source, target, style, head, 0.5 + 2 * share, tooltip, _lag_of(edge)))
    return Panel(title, lines)


def effects_scene(
    tiers: Tiers, edges: pd.DataFrame, source: Hashable, effects: pd.DataFrame
) -> Scene:
    """`source` and what it changes most, each with its predicted change."""
    top = effects.head(READABLE_NODES // 2 + 2)
    changes = {source: 1.0} | dict(zip(top.target, top.total, strict=True))
    view = choose_view(restricted(tiers, changes), edges)
    panel = estimate_panel("Predicted change, in standard deviations", edges, view)
    return Scene(view, [panel], {name: f"{change:+.2f}" for name, change in changes.items()})
