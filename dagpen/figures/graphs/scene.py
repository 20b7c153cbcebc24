"""What a network figure shows, whether it is drawn in the browser or for a paper."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Ints
from dagpen.figures.graphs.placement import Places, is_directed, place
from dagpen.figures.graphs.styles import (
    HEADS,
    KNOWN_HEADS,
    NODE_FILLS,
    OPPOSED_LEGEND,
    OPPOSED_MARK,
    STYLES,
    Style,
    change_fills,
    share_opacity,
    share_width,
)
from dagpen.model.appearance import AUTOMATIC
from dagpen.model.network import RESTS_ON, sign_of, strongest_first
from dagpen.model.prior import Tiers
from dagpen.model.tier_edits import restricted
from dagpen.text import count

READABLE_NODES = 26
ESTIMATED = "Estimated network"
FEW_MARK = "!"
FEW_LEGEND = f"{FEW_MARK} = rests on a few points"


class Line(NamedTuple):
    source: Hashable
    target: Hashable
    style: str
    head: str
    width: float
    tooltip: str
    lag: int | None = None
    rests_on_few: bool = False
    share: float | None = None  # of the fits that found it, which then gives its width
    opposed: bool = False  # negative, with neither a head nor a colour to show it

    @property
    def opacity(self) -> float:
        return STYLES[self.style].opacity * (1 if self.share is None else share_opacity(self.share))

    @property
    def is_marked(self) -> bool:
        return bool(self.lag or self.rests_on_few or self.opposed)


class Panel(NamedTuple):
    title: str
    lines: list[Line]
    shares_of: str = "resamples"


@dataclass(frozen=True, eq=False)
class View:
    """The variables on show, and their places."""

    places: Places
    regulators: frozenset[Hashable] | None  # None in a full ordering, where the edges decide
    description: str = ""  # empty if every variable is on show
    rows: int = 0  # of a layered layout
    around: Hashable | None = None  # only the edges of this variable are on show
    why_empty: str = ""  # if the estimate has no edges

    def within(self, edges: pd.DataFrame) -> pd.DataFrame:
        shown, edges = list(self.places), touching(edges, self.around)
        return edges[edges.source.isin(shown) & edges.target.isin(shown)]


@dataclass(frozen=True, eq=False)
class Scene:
    view: View
    panels: list[Panel]
    captions: dict[Hashable, str] = field(default_factory=dict)  # a second line under a name
    by_weight: bool = True  # whether every estimated line's width is `line_width` of its weight
    note: str = ""  # why the first panel has no estimated edge
    changes: dict[Hashable, float] = field(default_factory=dict)  # which colour the variables
    change_words: str = ""  # what they are
    about: dict[Hashable, str] = field(default_factory=dict)  # a gene's full name

    def fills(self, name: Hashable) -> tuple[str, str]:
        """On a light page and on a dark one."""
        if not self.changes:
            return NODE_FILLS["regulator" if name in self.regulators else "other"]
        return change_fills(self.changes.get(name, 0) / max(1, *map(abs, self.changes.values())))

    @property
    def change_key(self) -> str:
        return f"orange = rose, purple = fell; number = {self.change_words}" * bool(self.changes)

    @property
    def lines(self) -> list[Line]:
        return [line for panel in self.panels for line in panel.lines]

    def ends(self, panel: Panel) -> Ints:
        """The numbers of each line's two nodes."""
        number = {name: index for index, name in enumerate(self.view.places)}
        return np.array([(number[line.source], number[line.target]) for line in panel.lines], int)

    @cached_property
    def regulators(self) -> frozenset[Hashable]:
        if self.view.regulators is not None:
            return self.view.regulators
        directed = (line for line in self.panels[-1].lines if line.head != "none")
        return frozenset(line.source for line in directed if line.source != line.target)

    @property
    def styles(self) -> list[Style]:
        used = {line.style for line in self.lines}
        return [style for name, style in STYLES.items() if name in used]

    @cached_property
    def shows_lags(self) -> bool:
        """A 1 on every edge would say nothing."""
        return any(line.lag not in (None, 1) for line in self.lines)

    def label(self, line: Line) -> str:
        """What is written on the line."""
        lag = str(line.lag or "") * self.shows_lags
        return lag + OPPOSED_MARK * line.opposed + FEW_MARK * line.rests_on_few

    @property
    def marks(self) -> list[str]:
        """The key to what is written on lines."""
        used = {
            "number = lag, in time steps": self.shows_lags,
            OPPOSED_LEGEND: any(line.opposed for line in self.lines),
            FEW_LEGEND: any(line.rests_on_few for line in self.lines),
        }
        return [legend for legend, is_used in used.items() if is_used]

    @property
    def heads(self) -> dict[str, str]:
        """The key to the heads."""
        used = {line.head for line in self.lines}
        estimated = {line.head for line in self.lines if line.style != "known"}
        words = KNOWN_HEADS if estimated == {"none"} else HEADS
        return {head: legend for head, legend in words.items() if head in used}

    @property
    def shares_of(self) -> str:
        """What the lines' shares are of; empty if their widths show a strength."""
        shared = (one for one in self.panels if any(line.share is not None for line in one.lines))
        return next((panel.shares_of for panel in shared), "")


def first_names(pairs: Iterable[tuple[Hashable, Hashable]], most: int) -> set[Hashable]:
    names: set[Hashable] = set()
    for pair in pairs:
        if len(names.union(pair)) > most:
            break
        names.update(pair)
    return names


def touching(edges: pd.DataFrame, name: Hashable | None) -> pd.DataFrame:
    return edges if name is None else edges[(edges.source == name) | (edges.target == name)]


def regulators_among(places: Places, tiers: Tiers) -> frozenset[Hashable] | None:
    in_tiers = 1 < len(tiers) < sum(map(len, tiers))
    return frozenset(places).difference(tiers[-1]) if in_tiers else None


def choose_view(
    tiers: Tiers, edges: pd.DataFrame, most: int = READABLE_NODES, layout: str = AUTOMATIC
) -> View:
    """All variables if they are few; else those on the strongest edges."""
    names, edges = [name for tier in tiers for name in tier], strongest_first(edges)
    shown, description = set(names), ""
    if len(names) > most:
        pairs = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
        shown = first_names(pairs, most) or set(names[:most])
    among = edges[edges.source.isin(shown) & edges.target.isin(shown)]
    if len(names) > most:
        which = "that have an edge" if len(among) == len(edges) else "on the strongest edges"
        which = which if len(edges) else "first in the ordering"
        description = f"{len(shown)} of {len(names):,} variables, those {which}"
    places, rows = place(restricted(tiers, shown), among, layout, is_directed(edges))
    return View(places, regulators_among(places, tiers), description, rows)


def head_of(sign: float) -> str:
    return "activation" if sign > 0 else "inhibition" if sign < 0 else "unsigned"


def line_width(weight: float) -> float:
    return 1 + 4 * min(abs(weight), 1)


def _lag_of(edge: dict[Any, Any]) -> int | None:
    return int(edge["lag"]) if "lag" in edge else None


def evidence_lines(edge: Mapping[Any, Any]) -> list[str]:
    written = {
        "q_value": "p = {p_value:.2g}, q = {q_value:.2g}",
        "inclusion": "Inclusion {inclusion:.0%} of resamples",
        "probability": "Predicted probability {probability:.2f}",
    }
    lines = [text.format_map(edge) for name, text in written.items() if pd.notna(edge.get(name))]
    if pd.notna(edge.get(RESTS_ON)):
        lines.append(f"Rests on only {count(int(edge[RESTS_ON]), 'sample')}")
    return lines


def _missed_line(edge: dict[Any, Any], head: str) -> Line:
    source, target, style = edge["source"], edge["target"], edge["status"]
    known = f"Known, but {STYLES[style].legend}".replace("but known, ", "but ")
    tooltip = "\n".join([f"{source} → {target}", known, *evidence_lines(edge)])
    return Line(source, target, style, head, 1.3, tooltip)


def estimate_line(edge: dict[Any, Any], missed_head: str = "unsigned") -> Line:
    source, target, weight = edge["source"], edge["target"], edge["weight"]
    if pd.isna(weight):
        return _missed_line(edge, missed_head)
    sign, lag, status = sign_of(edge), _lag_of(edge), edge.get("status")
    if edge.get("oriented", True):
        head, by_sign = head_of(sign), ("unsure", "positive", "negative")[sign]
        meaning = HEADS[head]
    else:
        head, by_sign = "none", ("unsure", "together", "opposed")[sign]
        meaning = f"{'they ' * bool(sign)}{STYLES[by_sign].legend}; {HEADS[head]}"
    lines = [
        f"{source} {'–' if head == 'none' else '→'} {target}" + f", at lag {lag}" * bool(lag),
        f"Weight {weight:+.3f} ({meaning})",
        *evidence_lines(edge),
    ]
    if not sign:
        lines.append(f"Without shrinking it is {edge['refit']:+.3f}, so the sign is not certain")
    if status:
        lines.append(STYLES[status].legend.capitalize())
    if edge.get("opposite_sign"):
        lines.append(
            "The known sign is the opposite" + f" ({HEADS[head_of(-sign)]})" * (head != "none")
        )
    share = float(edge["inclusion"]) if pd.notna(edge.get("inclusion")) else None
    width = line_width(weight) if share is None else share_width(share)
    few, opposed = pd.notna(edge.get(RESTS_ON)), bool(status) and by_sign == "opposed"
    style, tooltip = status or by_sign, "\n".join(lines)
    return Line(source, target, style, head, width, tooltip, lag, few, share, opposed)


def estimate_panel(title: str, edges: pd.DataFrame, view: View, missed: bool = True) -> Panel:
    estimated = edges[edges.weight.notna()]
    shown = strongest_first(view.within(edges if missed else estimated))
    headless = "oriented" in edges and len(estimated) and not estimated.oriented.any()
    head = "none" if headless else "unsigned"
    lines = [estimate_line(edge, head) for edge in shown.to_dict("records")[::-1]]
    # The boldest are drawn last, on top.
    return Panel(title, sorted(lines, key=lambda line: line.share or 0))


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
    if view.why_empty and known is None:
        return Scene(View({}, None), [Panel(ESTIMATED, [])], note=view.why_empty)
    beside = [] if known is None else [known_panel(known, view)]
    return Scene(
        view, [estimate_panel(ESTIMATED, edges, view, missed), *beside], note=view.why_empty
    )


def coverage(view: View, edges: pd.DataFrame | None) -> str:
    """What part of the network a view shows; empty if it shows all."""
    if not view.description:
        return ""
    if edges is None or edges.empty:
        return f"Showing {view.description}." * bool(view.places)
    return f"Showing {view.description} ({len(view.within(edges)):,} of {len(edges):,} edges)."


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
        tooltip = (
            f"{source} {'–' if head == 'none' else '→'} {target}\nIn {share:.0%} of the repeats"
        )
        style, width = edge.get("status", "stable"), share_width(share)
        lines.append(Line(source, target, style, head, width, tooltip, _lag_of(edge), share=share))
    return Panel(title, lines, "repeats")


def effects_scene(
    tiers: Tiers, edges: pd.DataFrame, source: Hashable, effects: pd.DataFrame
) -> Scene:
    """`source` and what it changes most, each with its predicted change."""
    top = effects.head(READABLE_NODES // 2 + 2)
    changes = {source: 1.0} | dict(zip(top.target, top.total, strict=True))
    view = choose_view(restricted(tiers, changes), edges)
    panel = estimate_panel("Predicted change, in standard deviations", edges, view)
    return Scene(view, [panel], {name: f"{change:+.2f}" for name, change in changes.items()})
