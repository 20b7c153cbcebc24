"""Reading networks: telling edge lists, arrows, SIF and matrices apart."""

from collections.abc import Collection, Hashable
from itertools import chain, product

from dagpen.errors import DagpenError
from dagpen.io.knowledge.edge_lists import has_header, is_packed, listed_links
from dagpen.io.knowledge.gene_sets import are_sets, regulon_links
from dagpen.io.knowledge.headings import SOURCE, TARGET, is_heading, roles
from dagpen.io.knowledge.links import Links, sign_in
from dagpen.io.knowledge.matching import TableMatcher, check_matches
from dagpen.io.knowledge.matrices import as_matrix, matrix_links
from dagpen.io.knowledge.sheet import ARROW, Rows, Sheet, as_number
from dagpen.io.names import Matcher
from dagpen.model.analysis import KnownEdge
from dagpen.tables.table import Table
from dagpen.text import count

_BARS = ("|", "⊣", "┤")


def _is_sif(sheet: Sheet, rows: Rows, matcher: Matcher) -> bool:
    """By its ending, or by names from the third column on and none in the second."""
    if sheet.name.lower().endswith(".sif"):
        return any(len(row) > 2 for row in rows)
    triples = [row for row in rows if len(row) > 2]
    triples = triples[:: len(triples) // 5000 + 1]

    def share(cells: list[str]) -> float:
        return sum(c in matcher and as_number(c) is None for c in cells) / max(len(cells), 1)

    first, second, third = (share([row[at] for row in triples]) for at in range(3))
    later = [cell for row in triples for cell in row[3:]]
    return min(first, third) > second and (not later or share(later) > third / 2)


def _is_headed_sif(rows: Rows, matcher: Matcher) -> bool:
    relation = rows[0][1:2]
    repeated = any(row[1:2] == relation for row in rows[1:50])
    return not (repeated or any(map(sign_in, relation))) and has_header(rows, matcher)


def _sif_links(sheet: Sheet, rows: Rows, matcher: Matcher) -> Links:
    links = Links([])
    for row in rows:
        if len(row) == 2:
            raise DagpenError(
                f"{sheet.name}: the line “{' '.join(row)[:60]}” is not an edge. SIF has a source, "
                "a relation and targets on each line."
            )
        if len(row) > 2:
            source, *targets = (n if n in matcher else n.strip('"') for n in (row[0], *row[2:]))
            sign = sign_in(row[1])
            edges = [(source, target, sign) for target in targets if target]
            links.edges += edges
            links.undirected += edges if row[1] == "linked" else []
    return links


def _has_arrow(cell: str, matcher: Matcher) -> bool:
    return bool(ARROW.search(cell)) and cell not in matcher


def _is_typed(sheet: Sheet, rows: Rows, matcher: Matcher) -> bool:
    """Whether most lines have no separator, and are more than the lone nodes of a SIF file."""
    single = [row[0] for row in rows if len(row) == 1]
    if len(single) <= len(rows) / 2 or is_packed(single, matcher):
        return False
    return len(single) == len(rows) or not _is_sif(sheet, rows, matcher)


def _typed_rows(rows: Rows, matcher: Matcher) -> Rows:
    """Lines with no separator: names between arrows, or else between spaces or bars."""
    lines = [row[0] for row in rows]
    arrows = [ARROW.findall(line) if _has_arrow(line, matcher) else [] for line in lines]
    # A plain arrow means activation only where a bar stands for inhibition.
    signed = any(arrow.strip().endswith(_BARS) for arrow in chain(*arrows))
    barred = all("|" in line and " " not in line for line in lines)
    typed = []
    for row, found in zip(rows, arrows, strict=True):
        if len(row) > 1 and not found:
            typed.append(row)
        elif not found:
            typed.append(row[0].split("|") if barred else matcher.split(row[0]))
        else:
            names = [name.strip('"') for name in ARROW.split(row[0])]
            for source, arrow, target in zip(names, found, names[1:], strict=False):
                bar = arrow.strip().endswith(_BARS)
                typed.append([source, target, "-" if bar else "+" * signed])
            for cell in filter(None, row[1:]):  # further targets of the last arrow
                typed.append([typed[-1][0], cell, typed[-1][2]])
    return [row for row in typed if row]


def _untitled(sheet: Sheet, rows: Rows, matcher: Matcher, notes: list[str]) -> Rows:
    start = next((at for at, row in enumerate(rows) if len(row) > 1 or row[0] in matcher), 0)
    for at, row in enumerate(rows[:10]):  # a title may have several cells, if a header follows
        if {SOURCE, TARGET} <= {*roles(row)} and all(
            c not in matcher or is_heading(c) for c in row
        ):
            start = at
            break
        if any(cell in matcher for cell in row):
            break
    titles = (" ".join(row).strip()[:60] for row in rows[:start])
    notes += [f"{sheet.name}: skipped the title “{title}”." for title in titles]
    return rows[start:]


def _links(
    sheet: Sheet,
    matcher: Matcher,
    sources_in_rows: bool | None,
    regulators: Collection[Hashable],
    forbidden: bool,
) -> Links:
    notes: list[str] = []
    idle = [
        f"{sheet.name} lists its edges, so the direction chosen for a matrix (--matrix-sources) "
        "has no effect on it."
    ] * (sources_in_rows is not None)
    if sheet.is_graph:
        links = listed_links(sheet, sheet.rows, matcher)
        links.notes.extend(idle)
        return links
    rows = sheet.uncommented(matcher)
    if are_sets(sheet, rows, matcher):
        links = regulon_links(sheet, rows, matcher)
        links.notes.extend(idle)
        return links
    # A matrix that leaves its zeros blank has many rows of one cell too.
    if rows[0][0] and _is_typed(sheet, rows, matcher) and not as_matrix(rows, matcher):
        rows = _typed_rows(rows, matcher)
    if not rows:
        return Links([])
    rows = _untitled(sheet, rows, matcher, notes)
    if matrix := as_matrix(rows, matcher):
        links = matrix_links(sheet.name, matrix, matcher, sources_in_rows, regulators, forbidden)
    elif _is_sif(sheet, rows, matcher) and not _is_headed_sif(rows, matcher):
        links = _sif_links(sheet, rows, matcher)
    else:
        links = listed_links(sheet, rows, matcher)
    links.notes[:0] = notes if matrix else notes + idle
    return links


def matched(
    sheet: Sheet,
    edges: list[KnownEdge],
    matcher: TableMatcher,
    notes: list[str],
    regulators: Collection[Hashable] = (),
) -> tuple[KnownEdge, ...]:
    """Each edge once, under the data's names. Those that match nothing are kept as written.

    Where joined tables share its names, an edge runs from the `regulators` to the rest.
    """
    signs: dict[tuple[str, str], int] = {}
    ends = {name: matcher.find_all(name) or [name] for name in {n for e in edges for n in e[:2]}}
    repeats, first = 0, {*regulators}
    for source, target, sign in edges:
        pairs = [*product(ends[source], ends[target])]
        for pair in [(a, b) for a, b in pairs if a in first and b not in first] or pairs:
            repeats += pair in signs
            signs[pair] = sign if signs.get(pair, sign) == sign else 0
    if repeats:
        notes.append(f"{sheet.name}: {count(repeats, 'repeated edge')} counted once.")
    return tuple((*pair, sign) for pair, sign in signs.items())


def read_edges(
    sheet: Sheet,
    table: Table,
    sources_in_rows: bool | None = None,
    regulators: Collection[Hashable] = (),
    forbidden: bool = False,
) -> tuple[tuple[KnownEdge, ...], list[str]]:
    """The edges and notes. Without `sources_in_rows`, `regulators` show a matrix's direction."""
    matcher = TableMatcher(table)
    links = _links(sheet, matcher, sources_in_rows, regulators, forbidden)
    edges, notes = links.edges, links.notes
    if not edges:
        raise DagpenError(f"{sheet.name} holds no edges.")
    if links.undirected:
        fate = "forbidden both ways" if forbidden else "taken as written"
        notes.append(
            f"{sheet.name}: {count(len(links.undirected), 'edge')} of no set direction, {fate}."
        )
        edges = edges + [(b, a, sign) for a, b, sign in links.undirected if forbidden]
    notes += check_matches(sheet, (name for edge in edges for name in edge[:2]), table, matcher)
    return matched(sheet, edges, matcher, notes, () if forbidden else regulators), notes
