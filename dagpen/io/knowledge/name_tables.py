"""Lists of names that come as tables, with ids, families or a yes/no column beside them."""

import re

from dagpen.errors import DagpenError
from dagpen.io.knowledge.edge_lists import aligned
from dagpen.io.knowledge.headings import SOURCE, TARGET, as_heading, is_heading, roles
from dagpen.io.knowledge.matching import column_name, columns_of, fit_of, is_numeric
from dagpen.io.knowledge.sheet import Rows, Sheet
from dagpen.io.names import Matcher
from dagpen.text import count, listing

_CLASSES = {"tf", "regulator", "transcription factor"}
_YES = {"yes", "y", "true", "t", "1", "1.0", "x", *_CLASSES}
_NO = {"no", "n", "false", "f", "0", "0.0", "non-tf", "not tf", "target"}
_FACTOR = r"(tf|regulator|transcription factor|factor)s?"
_ASKS = (re.compile(rf"^(is ?)?(an? )?{_FACTOR}$"), re.compile(rf"\b{_FACTOR}\b"))
_AGAINST = re.compile(r"\b(not?|non|target|pseudo\w*|exclude\w*|obsolete)\b")


def _is_answers(column: list[str]) -> bool:
    cells = [cell.lower() for cell in column if cell not in ("", "NA")]
    classes = len(set(cells)) < 10 and sum(cell in _CLASSES for cell in cells) > 1
    return classes or sum(cell in _YES or cell in _NO for cell in cells) > 0.7 * len(cells)


def _has_header(rows: Rows, matcher: Matcher) -> bool:
    if any(cell in matcher and not is_heading(cell) for cell in rows[0]):
        return False
    above = zip(rows[0], columns_of(rows[1:]), strict=False)
    for cell, cells in above:
        if cell and cell not in cells and _is_answers(cells) and not _is_answers([cell]):
            return True
    # A lone TF is a heading here even if the data hold that gene.
    alone = sum(cell in matcher for cell in rows[0]) == 1
    return any(
        is_heading(cell) and (cell not in matcher or (alone and role == SOURCE))
        for cell, role in zip(rows[0], roles(rows[0]), strict=True)
    )


def _deciding_column(
    sheet: Sheet, header: list[str], answers: dict[int, list[str]], notes: list[str]
) -> int | None:
    """Among the yes/no columns, the one that says which rows are meant."""
    headings = {at: as_heading(header[at]) if at < len(header) else "" for at in answers}
    fitting = [at for at in answers if not _AGAINST.search(headings[at])]
    for question in _ASKS:
        if len(asked := [at for at in fitting if question.search(headings[at])]) == 1:
            return asked[0]
    mixed = [at for at in answers if len({cell.lower() in _YES for cell in answers[at]}) > 1]
    # Under another heading, 0 and 1 may as well be counts.
    worded = [at for at in mixed if at in fitting and not (header and answers[at][0][:1].isdigit())]
    if len(worded) > 1:
        raise DagpenError(
            f"{sheet.name} has several yes/no columns: "
            f"{listing(column_name(header, at) for at in worded)}. Keep only the one that says "
            "which rows are meant, or head it “Is TF”."
        )
    if mixed and not worded:
        unused = listing(column_name(header, at) for at in mixed)
        notes.append(f"{sheet.name}: took all rows, whatever they say in {unused}.")
    return worded[0] if worded else None


def names_in_table(
    sheet: Sheet, rows: Rows, matcher: Matcher, regulators: bool, notes: list[str]
) -> list[str] | None:
    """None if the rows are not a table, but names throughout."""
    start = next((at for at, row in enumerate(rows) if len(row) > 1), len(rows))
    titles = [row[0] for row in rows[:start]]
    if any(title in matcher and not is_heading(title) for title in titles):
        titles = []
    rows = rows[len(titles) :]
    if len(rows) < 2:
        return None
    headed = len(rows[0]) > 1 and _has_header(rows, matcher)
    body = rows[headed:]
    header = aligned(rows[0], body, matcher) if headed else []
    if not headed and sum(len(row) == len(rows[0]) > 1 for row in rows) < 0.8 * len(rows):
        return None
    columns = columns_of(body)
    answers = {at: cells for at, cells in enumerate(columns) if _is_answers(cells)}
    fits = {at: fit_of(cells, matcher).cells for at, cells in enumerate(columns)}
    fits = {at: fit for at, fit in fits.items() if fit and (at not in answers or not at)}
    fits = {at: fit for at, fit in fits.items() if not is_numeric(columns[at])} or fits
    if not fits or (not headed and len(fits) == len(columns)):
        return None
    taken = [at for at, fit in fits.items() if fit > max(fits.values()) / (2 if headed else 4)]
    role = dict(enumerate(roles(header)))
    if regulators and headed:
        sources = [at for at in fits if role.get(at) == SOURCE]
        among = sources if sources and TARGET in role.values() else {*sources} & {*taken} or taken
        taken = [max(sorted(among), key=fits.__getitem__)]
    if titles:
        notes.append(f"{sheet.name}: skipped the title “{listing(titles)[:60]}”.")
    where = listing(column_name(header, at) for at in taken)
    notes.append(f"{sheet.name}: took the names from {where}.")
    kept = list(range(len(body)))
    answers = {at: cells for at, cells in answers.items() if at not in taken}
    if (deciding := _deciding_column(sheet, header, answers, notes)) is not None:
        kept = [row for row in kept if columns[deciding][row].lower() in _YES]
        where = column_name(header, deciding)
        if not kept:
            raise DagpenError(f"No row of {sheet.name} says yes in {where}.")
        if others := len(body) - len(kept):
            notes.append(f"{sheet.name}: left out {count(others, 'row')} with no yes in {where}.")
    return [columns[at][row] for row in kept for at in taken if columns[at][row]]
