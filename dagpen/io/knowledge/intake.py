"""What a file adds to an analysis, given the kind of prior knowledge that was asked for."""

from collections import Counter
from fnmatch import fnmatchcase
from itertools import chain, product
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.io.knowledge.edges import matched, read_edges
from dagpen.io.knowledge.matching import TableMatcher, check_matches
from dagpen.io.knowledge.orderings import matched_tiers, read_ordering, read_regulators
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.knowledge.tabs import best_tab
from dagpen.io.knowledge.tetrad import Sections
from dagpen.model.analysis import Analysis, KnownEdge
from dagpen.model.prior import Tiers
from dagpen.questions.activity import FEWEST_TARGETS
from dagpen.text import count, in_words, listing

Edges = tuple[KnownEdge, ...]


class Found(NamedTuple):
    tiers: Tiers
    edges: dict[str, Edges]  # by kind
    notes: list[str]  # the first says what was read


def _summary(sheet: Sheet, tiers: Tiers, edges: dict[str, Edges]) -> str:
    parts = [count(len(tiers), "step")] if tiers else []
    parts += [count(len(some), f"{kind} edge") for kind, some in edges.items()]
    return f"{sheet.name}: read {in_words(parts)}."


def _from_tetrad(analysis: Analysis, kind: str, sheet: Sheet, sections: Sections) -> Found:
    """As an ordering, all of its sections count."""
    if kind == "known":
        raise DagpenError(
            f"{sheet.name} is a Tetrad knowledge file, not a network. Give it as the ordering."
        )
    matcher = TableMatcher(analysis.table)

    def expanded(names: list[str]) -> list[str]:
        def fitting(name: str) -> list[str]:
            wild = "*" in name and name not in matcher
            return [one for one in matcher.variables if fnmatchcase(one, name)] if wild else []

        return [one for name in names for one in fitting(name) or [name]]

    numbers = sorted(sections.tiers)
    named = [expanded(sections.tiers[number]) for number in numbers]
    groups = {what: list(section) for what, section in sections.edges.items()}
    for at, number in enumerate(numbers):
        if number in sections.next_only and named[at + 2 :]:
            groups.setdefault("forbidden", []).append((named[at], [*chain(*named[at + 2 :])]))
    notes = check_matches(sheet, expanded([*chain(*sections.rows)]), analysis.table, matcher)
    edges = {}
    for what, section in groups.items():
        pairs = chain.from_iterable(product(expanded(a), expanded(b)) for a, b in section)
        edges[what] = matched(sheet, [(a, b, 0) for a, b in pairs if a != b], matcher, notes)
    tiers = matched_tiers(sheet, named, matcher, notes)
    if kind in ("forbidden", "required"):
        if not edges.get(kind):
            raise DagpenError(f"{sheet.name} is a Tetrad knowledge file with no {kind} edges.")
        if tiers or len(edges) > 1:
            notes.append(f"{sheet.name}: its other sections count only if it is the ordering.")
        tiers, edges = (), {kind: edges[kind]}
    elif any(len(tier) > 1 for tier in tiers):
        notes.append(f"{sheet.name}: unlike Tetrad, dagpen allows no edges within a tier.")
    return Found(tiers, edges, [_summary(sheet, tiers, edges), *notes])


def _joining(edges: Edges, analysis: Analysis) -> list[KnownEdge]:
    variables = set(analysis.table.data.columns)
    return [(a, b, sign) for a, b, sign in edges if a != b and a in variables and b in variables]


def _shows_activity(edges: Edges, analysis: Analysis) -> bool:
    """That needs only the targets to have been measured."""
    variables = set(analysis.table.data.columns)
    sizes = Counter(a for a, b, _ in edges if a != b and b in variables)
    return sum(size >= FEWEST_TARGETS for size in sizes.values()) > 1


def _why_none_joins(edges: Edges, analysis: Analysis) -> str:
    variables = set(analysis.table.data.columns)
    if all(a == b for a, b, _ in edges):
        return "Every edge runs from a name to itself. Check which columns it holds."
    for at, end in enumerate(("sources", "targets")):
        if variables.isdisjoint(names := dict.fromkeys(edge[at] for edge in edges)):
            return (
                f"None of its {end} ({listing(names, 3)}) is in the data. They may be other "
                "identifiers, or the file may not be a network."
            )
    return "Each has an end that is not in the data, which may lack the network's variables."


def _check_direction(sheet: Sheet, edges: list[KnownEdge], analysis: Analysis, told: bool) -> str:
    """A note if the ordering rules out every edge.

    An ordering may be wrong on purpose, but under a regulator list it is an error.
    """
    knowledge = analysis.knowledge
    level = {name: at for at, tier in enumerate(knowledge.tiers or ()) for name in tier}
    steps = {level[b] - level[a] for a, b, _ in edges if a in level and b in level}
    if not steps or max(steps) > 0 or analysis.skeleton or analysis.protocol.time_column:
        return ""
    cause = (
        "Its sources and targets may be swapped: head the columns source and target, or choose "
        "the direction of a matrix (--matrix-sources)."
        if min(steps) < 0
        else (
            "Each joins two variables that share a place in the ordering, such as two regulators "
            "or two targets."
        )
    )
    if analysis.regulators and knowledge.tiers == knowledge.given_tiers and not told:
        raise DagpenError(
            f"No edge in {sheet.name} can be scored, because none runs from a regulator to a "
            f"later variable. {cause}"
        )
    return f"{sheet.name}: the ordering rules out every edge. {cause}"


def _from_network(analysis: Analysis, kind: str, sheet: Sheet, in_rows: bool | None) -> Found:
    def read(tab: Sheet) -> tuple[Edges, list[str]]:
        edges, notes = read_edges(
            tab, analysis.table, in_rows, analysis.regulators, kind == "forbidden"
        )
        if kind == "known" and not _joining(edges, analysis) and _shows_activity(edges, analysis):
            cause = _why_none_joins(edges, analysis)
            notes.append(f"{sheet.name} can show regulators' activity, but score no edge. {cause}")
        elif (kind == "known" or sheet.tabs) and not _joining(edges, analysis):
            raise DagpenError(
                f"No edge in {sheet.name} joins two of the variables, so none can be "
                f"{'scored' if kind == 'known' else 'used'}. {_why_none_joins(edges, analysis)}"
            )
        return edges, notes

    edges, notes = best_tab(sheet, kind, read, lambda edges: len(_joining(edges, analysis)))
    if kind == "known":
        told = in_rows is not None
        notes += filter(None, [_check_direction(sheet, _joining(edges, analysis), analysis, told)])
    return Found((), {kind: edges}, [_summary(sheet, (), {kind: edges}), *notes])


def read_knowledge(
    analysis: Analysis, kind: str, sheet: Sheet, sources_in_rows: bool | None
) -> Found:
    if sheet.sections:
        return _from_tetrad(analysis, kind, sheet, sheet.sections)
    if kind == "order":
        tiers, notes = read_ordering(sheet, analysis.table)
        return Found(tiers, {}, [_summary(sheet, tiers, {}), *notes])
    if kind == "regulators":
        tiers, notes = read_regulators(sheet, analysis.table)
        return Found(
            tiers, {}, [f"{sheet.name}: read {count(len(tiers[0]), 'regulator')}.", *notes]
        )
    return _from_network(analysis, kind, sheet, sources_in_rows)
