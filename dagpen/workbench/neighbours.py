"""Which variable is on show, and what it is joined to in the estimate and in the known network."""

import math
from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any, NamedTuple

import pandas as pd

from dagpen.model.network import RESTS_ON, sign_of, strongest_first
from dagpen.questions.regulators import UNREPORTED
from dagpen.text import count
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

REGULATORS, TARGETS, LINKED = "Regulators", "Targets", "Linked with"
MISSED = {
    REGULATORS: "Known regulators, not found",
    TARGETS: "Known targets, not found",
    LINKED: "Known links, not found",
}


class Neighbour(NamedTuple):
    name: Hashable
    sign: int  # 0 if it is not certain
    notes: tuple[str, ...] = ()


def named_like(text: str, names: Iterable[Hashable]) -> tuple[list[Hashable], bool]:
    """The closest first, and whether the first is surely the one that is meant."""
    sought, folded = text.strip().casefold(), {name: str(name).casefold() for name in names}
    holding = [name for name, own in folded.items() if sought in own]
    holding.sort(key=lambda name: (folded[name].find(sought), len(folded[name]), folded[name]))
    for same in (
        [name for name in holding if str(name) == text.strip()],
        [name for name in holding if folded[name] == sought],
    ):
        if len(same) == 1:
            return same, True
    if holding:
        return holding, False
    spelled = {own: name for name, own in folded.items()}
    return [spelled[own] for own in get_close_matches(sought, spelled, n=8, cutoff=0.7)], False


def variable_on_show(bench: Workbench) -> Hashable:
    """It may be one that the network leaves out. Unasked, it is the one with the most targets."""
    analysis = bench.analysis
    for name in (analysis.appearance.around, analysis.questions.source):
        if name is not None and name in analysis.table.data.columns:
            return name
    edges = bench.network.edges
    edges = edges[edges.source != edges.target]
    ends = pd.concat([edges.source, edges.target]) if bench.unordered else edges.source
    if len(ends):
        return ends.mode()[0]
    if bench.screened:
        return bench.screen.sources[0]
    # A time course has the past of each variable ahead of these.
    return bench.variables[bench.problem.standardized.scale[-len(bench.variables) :].argmax()]


def _touching(edges: pd.DataFrame, name: Hashable) -> pd.DataFrame:
    return edges[(edges.source == name) | (edges.target == name)]


def _side(name: Hashable, source: Hashable, target: Hashable, directed: bool) -> tuple[str, Any]:
    side, other = (REGULATORS, source) if target == name else (TARGETS, target)
    return side if directed else LINKED, other


def _standing(edge: dict[Any, Any], known: dict[Any, int], directed: bool, other: str) -> str:
    pair = edge["source"], edge["target"]
    sign = known.get(pair, None if directed else known.get(pair[::-1]))
    if sign is None:
        return "known the other way round" if pair[::-1] in known else other
    return "known with the opposite sign" if sign * sign_of(edge) < 0 else "known"


def _evidence(edge: dict[Any, Any], noun: str) -> list[str]:
    notes = []
    if pd.notna(lag := edge.get("lag", math.nan)):
        notes.append(f"after {count(lag, 'time step')}")
    if pd.notna(share := edge.get("inclusion")):
        notes.append(f"inclusion {share:.0%}")
    if pd.notna(few := edge.get(RESTS_ON, math.nan)):
        notes.append(f"rests on {count(few, noun)}")
    return notes


def of(bench: Workbench, name: Hashable) -> dict[str, list[Neighbour]]:
    """Under each heading that has any, the best supported first."""
    edges, noun = strongest_first(_touching(bench.estimated_edges, name)), row_noun(bench.analysis)
    if "inclusion" in edges:
        edges = edges.sort_values("inclusion", ascending=False, kind="stable")
    given = [] if bench.known is None else _touching(bench.known, name).to_numpy().tolist()
    present = set(bench.variables)
    known = {(a, b): sign for a, b, sign in given if a != b and {a, b} <= present}
    listed: dict[str, list[Neighbour]] = {side: [] for side in (*MISSED, *MISSED.values())}
    found, unknown = set(), UNREPORTED if bench.analysis.knowledge.from_literature else "not known"
    for edge in edges.to_dict("records"):
        pair, notes = (edge["source"], edge["target"]), _evidence(edge, noun)
        directed = edge.get("oriented", not bench.unordered)
        found |= {pair} if directed else {pair, pair[::-1]}
        if pair[0] == pair[1]:
            notes.insert(0, "its own past")
        elif bench.known is not None:
            notes.insert(0, _standing(edge, known, directed, unknown))
        side, other = _side(name, *pair, directed)
        listed[side].append(Neighbour(other, sign_of(edge), tuple(notes)))
    for pair, sign in known.items():
        if pair not in found:
            found |= {pair[::-1]} if bench.unordered else set()
            side, other = _side(name, *pair, not bench.unordered)
            listed[MISSED[side]].append(Neighbour(other, sign))
    return {heading: members for heading, members in listed.items() if members}
