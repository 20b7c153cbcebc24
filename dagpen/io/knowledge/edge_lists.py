"""Edge lists: their header, and which columns hold the sources and the targets."""

from dagpen.errors import DagpenError
from dagpen.io.knowledge.edge_signs import signs_of
from dagpen.io.knowledge.headings import SOURCE, TARGET, as_heading, is_heading, is_numbered, roles
from dagpen.io.knowledge.links import Links, sign_in
from dagpen.io.knowledge.matching import Fit, column_name, columns_of, fit_of, is_numeric
from dagpen.io.knowledge.sheet import RELATION, Rows, Sheet, as_number
from dagpen.io.names import Matcher
from dagpen.text import count, listing

_SAMPLE = 2000
_PLAIN_HEADERS = (["source", "target"], ["from", "to"])


def _words_over_numbers(rows: Rows) -> bool:
    below = columns_of(rows[1:200])
    return any(
        cell[:1].isalpha() and cell != "NA" and as_number(cell) is None and not sign_in(cell)
        for cell, column in zip(rows[0], below, strict=False)
        if is_numeric(column)
    )


def has_header(rows: Rows, matcher: Matcher) -> bool:
    """Whether the first row is clearly a header, even if genes such as TF share its words."""
    first = rows[0]
    found = [cell for cell in first if cell in matcher]
    ends = [cell for cell, role in zip(first, roles(first), strict=True) if role]
    if any(cell.lower() in ("sign", "weight", "type") for cell in {*first[2:]} - {*found}):
        return True
    if first == ["", *map(str, range(len(first) - 1))]:  # as pandas numbers nameless columns
        return True
    if any(not (is_heading(cell) or (is_numbered(cell) and cell in ends)) for cell in found):
        return False
    if len(found) < 2:
        headings = {*ends, *filter(is_heading, first)}
        return len(headings) >= min(2, len(first)) or (not found and _words_over_numbers(rows))
    exact_below = all(matcher.find(cell) in (cell, None) for row in rows[1:50] for cell in row)
    return (
        first[:2] in _PLAIN_HEADERS
        or (exact_below and any(matcher.find(cell) != cell for cell in found))
        or any(is_heading(cell) for cell in {*first} - {*found})
        or _words_over_numbers(rows)
    )


def aligned(header: list[str], body: Rows, matcher: Matcher) -> list[str]:
    """The header, with a blank for the row names if it is one field short as R writes it."""
    top = body[:_SAMPLE]
    if not top or max(map(len, top)) != len(header) + 1:
        return header
    first = [row[0] for row in top]
    counted = first == [str(number) for number in range(1, len(top) + 1)]
    unknown = len(set(first)) == len(first) and not any(cell in matcher for cell in first)
    # A last column may simply lack its heading.
    columns = zip(roles(header), columns_of(top), strict=False)
    in_place = {role for role, cells in columns if any(cell in matcher for cell in cells)}
    return ["", *header] if counted or (unknown and not {SOURCE, TARGET} <= in_place) else header


def _alike(one: list[str], other: list[str], matcher: Matcher) -> bool:
    """Whether two columns name the same variables, as a protein and its gene do."""
    step = len(one) // _SAMPLE + 1
    pairs = zip(map(matcher.find, one[::step]), map(matcher.find, other[::step]), strict=True)
    both = [a == b for a, b in pairs if a and b]
    return sum(both) > 0.8 * len(both)


def _ends(header: list[str], columns: Rows, fits: list[Fit], matcher: Matcher) -> tuple[int, int]:
    """The columns with most of the data's names. Headings settle which of them is the source."""
    role = dict(enumerate(roles(header)))
    # Signs and row numbers can match genes that are numbers, so those columns come last.
    ranked = sorted(
        (at for at, fit in enumerate(fits) if fit.cells),
        key=lambda at: (True, *fits[at]) if not is_numeric(columns[at]) else (False, at < 2),
        reverse=True,
    )
    source, target = (
        next((at for at in ranked if role.get(at) == end), None) for end in (SOURCE, TARGET)
    )

    def partner(taken: int, wanted: str | None) -> int:
        free = [at for at in range(len(columns)) if at != taken]
        named = [at for at in ranked if at in free and not role.get(at)]
        return [
            *(at for at in named if not _alike(columns[at], columns[taken], matcher)),
            *(at for at in free if wanted and role.get(at) == wanted),
            *free,
        ][0]

    if source is not None:
        return source, partner(source, TARGET) if target is None else target
    if target is not None:
        return partner(target, SOURCE), target
    if {SOURCE, TARGET} <= set(role.values()):
        return [*role.values()].index(SOURCE), [*role.values()].index(TARGET)
    best = ranked[0] if ranked else 0
    other = partner(best, None)
    return min(best, other), max(best, other)


def _unpacked(cell: str, relation: str, matcher: Matcher) -> list[str]:
    """Source, target and relation from "A (pp) B", whose names may have brackets too."""
    ways = [
        [cell[: found.start()], cell[found.end() :].strip(), found[1]]
        for found in RELATION.finditer(cell)
    ]

    def merit(way: list[str]) -> tuple[bool, int]:
        return way[2] == relation, (way[0] in matcher) + (way[1] in matcher)

    return max(ways, key=merit, default=[cell, "", ""])


def is_packed(column: list[str], matcher: Matcher) -> bool:
    """Whether these are Cytoscape's names of edges."""
    top = column[:200]
    ways = [_unpacked(cell, "", matcher) for cell in top if cell not in matcher]
    # In "p-AKT (S473) MEK" the bracket belongs to the first name.
    return sum(bool(c) and f"{a} ({c})" not in matcher for a, _, c in ways) > len(top) / 2


def listed_links(sheet: Sheet, rows: Rows, matcher: Matcher) -> Links:
    notes: list[str] = []
    headed = sheet.is_graph or has_header(rows, matcher)
    if not headed and len(rows) > 1:
        names = [at for at, cell in enumerate(rows[1]) if cell in matcher]
        edgelike = any(sign_in(cell) or as_number(cell) == 0 for cell in rows[0][2:])
        if len(names) > 1 and not edgelike and not any(cell in matcher for cell in rows[0]):
            headed = True
            notes.append(f"took the first line ({listing(rows[0])}) as a header")
        elif {SOURCE, TARGET} <= {*roles(rows[0])}:
            notes.append(
                f"took the first line ({listing(rows[0])}) as an edge, since it names variables. "
                "If it is a header, change it to source and target"
            )
    body = rows[headed:]
    if not body:
        return Links([])
    header = aligned(rows[0], body, matcher) if headed else []
    columns = columns_of(body, max(len(header), 2))
    headings = [as_heading(cell) for cell in header] + [""] * (len(columns) - len(header))
    fits = [fit_of(column, matcher) for column in columns]
    packed = None
    if sum(fit.cells > 0 for fit in fits) < 2 and not sheet.is_graph:
        packed = next((at for at, cells in enumerate(columns) if is_packed(cells, matcher)), None)

    if packed is not None:
        given = dict(zip(headings, columns, strict=True)).get("interaction", [""] * len(body))
        parts = [_unpacked(*pair, matcher) for pair in zip(columns[packed], given, strict=True)]
        sources, targets, relations = columns_of(parts)
        others = [("interaction", relations), *zip(headings, columns, strict=True)]
        beside = None
        notes.append(f"took the sources and targets from {column_name(header, packed)}")
    else:
        source, target = _ends(header, columns, fits, matcher)
        sources, targets = columns[source], columns[target]
        rest = [
            at
            for at in range(len(columns))
            if at not in (source, target) and (headings[at] or at > min(source, target))
        ]
        others = [(headings[at], columns[at]) for at in rest]
        after = max(source, target) + 1
        beside = rest.index(after) if after in rest and (len(rest) == 1 or not headed) else None
        if not sheet.is_graph and (headed or (source, target) != (0, 1)):
            notes.append(
                f"took the sources from {column_name(header, source)} and the targets from "
                f"{column_name(header, target)}"
            )

    signs = signs_of(others, beside, notes) or [0] * len(body)
    flags = next((cells for name, cells in others if name in ("oriented", "is directed")), None)
    links, nameless = Links([]), 0
    for at, (a, b, sign) in enumerate(zip(sources, targets, signs, strict=True)):
        if not (a and b):
            if not headed or sum(map(bool, body[at])) < 3:
                raise DagpenError(
                    f"{sheet.name}: the line “{' '.join(body[at])[:60]}” is not an edge. Give a "
                    "source and a target on each line."
                )
            nameless += 1
        elif sign is not None:
            links.edges.append((a, b, sign))
            if flags and flags[at].lower() in ("false", "0", "no"):
                links.undirected.append((a, b, sign))
    if nameless:
        notes.append(f"left out {count(nameless, 'row')} with a blank source or target")
    links.notes = [f"{sheet.name}: {note}." for note in notes]
    return links
