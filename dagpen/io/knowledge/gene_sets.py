"""GMT files: each line is a name, a description and genes. Only a regulator's line is edges."""

from dagpen.errors import DagpenError
from dagpen.io.knowledge.links import Links
from dagpen.io.knowledge.sheet import Rows, Sheet
from dagpen.io.names import Matcher
from dagpen.text import listing

_SIGNS = {"(+)": 1, "(-)": -1}


def are_sets(sheet: Sheet, rows: Rows, matcher: Matcher) -> bool:
    """By the ending, or by lines of unequal length whose first two cells name no variable."""
    if sheet.name.lower().endswith(".gmt"):
        return True
    top = rows[:200]
    if len({*map(len, top)}) < 2 or min(map(len, top)) < 5:
        return False
    genes = [cell in matcher for row in top for cell in row[2:50]]
    return sum(genes) > len(genes) / 2 and not any(c in matcher for row in top for c in row[:2])


def regulon_links(sheet: Sheet, rows: Rows, matcher: Matcher) -> Links:
    if not any(row[0] in matcher for row in rows):
        raise DagpenError(
            f"{sheet.name} holds gene sets ({listing((row[0] for row in rows), 3)}), which say "
            "what belongs together but not what acts on what. Give a list of edges, or sets that "
            "are each named after their regulator."
        )
    edges = [(row[0], gene, _SIGNS.get(row[0][-3:], 0)) for row in rows for gene in row[2:] if gene]
    return Links(edges, [f"{sheet.name}: took each set for the targets of the gene that names it."])
