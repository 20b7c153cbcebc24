"""Whether the rows of a table are its variables, and which column names them."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats, Ints
from dagpen.io import limits
from dagpen.io.names import spellings
from dagpen.io.tables import find_table, vocabulary
from dagpen.io.tables.cell_grid import Grid
from dagpen.io.tables.find_table import Layout
from dagpen.io.tables.quantities import is_one_sample
from dagpen.io.tables.sample_names import time_labels
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading

_SAMPLE_NAME = re.compile(r"(gsm|srr|err|sample|patient|subject|array)[ _.-]?\d+.*", re.IGNORECASE)
_SAMPLE_WORD = re.compile(
    r"(?<![a-z])(ctl|ctrl|control|trt|treat(ed|ment)?|untreated|wt|ko|kd|mock|vehicle|dmso|tumou?r|normal"
    r"|rep|replicate|sample|patient|donor|mouse|cell|tcga|gtex|gsm|srr|err|bam|cel|day)(?![a-z])"
    r"|[acgt]{12}|\d(h|hr|min)(?![a-z])|^s_?\d+$",
    re.IGNORECASE,
)
_GENE_ID = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|[NX][MRP]_\d+.*|FBgn\d+|WBGene\d+|AT[1-5CM]G\d{5}.*|Y[A-P][LR]\d{3}[CW].*"
    r"|\d+(_[a-z])?_(at|st)|ILMN_\d+|A_\d\d_P\d+|cg\d{8}|b\d{4}|BSU_?\d+|LOC_?\w+|[a-z]{3}-(miR|let)-.*"
    r"|[OPQ]\d[A-Z\d]{3}\d([;-].*)?|(?i:(gene|protein|probe)[ _.-]?\d+)"
)
_SYMBOL = re.compile(r"[A-Z][A-Za-z][A-Za-z\d-]{0,8}")
_NUMBERED_VARIABLE = re.compile(r"(x|v|g|y|var|feature)[ _.-]?\d+", re.IGNORECASE)
EXCERPT, ENOUGH_EVIDENCE = 300, 2


def _mostly(pattern: Callable[[str], object], names: Sequence[str]) -> bool:
    return sum(bool(pattern(name)) for name in names) > 0.7 * len(names)


def gene_likeness(names: Sequence[str]) -> int:
    """From −2, surely samples, to 2. Genes have many stems, and samples a few that are numbered."""
    if len(names) < 4:
        return 0
    if _mostly(_GENE_ID.fullmatch, names):
        return 2
    if _mostly(_SAMPLE_WORD.search, names):
        return -2
    stems = {re.sub(r"[\d\W_]+", "", name) for name in names}
    varied, numbered = len(stems) > len(names) / 2, sum(bool(re.search(r"\d", n)) for n in names)
    if (
        varied
        and len(names) >= 10
        and numbered > len(names) / 4
        and _mostly(_SYMBOL.fullmatch, names)
    ):
        return 2
    return int(varied or _mostly(_NUMBERED_VARIABLE.fullmatch, names))


def _levels_by_row(numbers: Floats) -> int:
    """2 if rows differ in level far more than columns, as genes do; −2 for the reverse."""
    frame = pd.DataFrame(np.where(np.isfinite(numbers), numbers, np.nan))
    if min(frame.shape) < 3 or not (frame >= 0).to_numpy().mean() > 0.8:
        return 0
    frame = np.log1p(frame.clip(lower=0)) if frame.max().max() > 100 else frame
    rows, columns, total = frame.mean(axis=1).var(), frame.mean().var(), frame.stack().var()
    if rows > max(0.5 * total, 4 * columns) and len(frame) >= 8:
        return 2 if len(frame) >= 20 else 1
    return -2 if columns > max(0.3 * total, 2 * rows) else 0


def _evidence(grid: Grid, layout: Layout, named_by: int) -> int:
    """Above 0 for variables in rows, from the headings, the names, the shape and the values."""
    rows = layout.rows[:: -(-len(layout.rows) // EXCERPT)]
    columns = layout.columns[layout.columns != named_by]
    height, width = len(layout.rows), len(columns)
    columns = np.union1d(columns[:40], columns[:: -(-width // EXCERPT) or 1])
    worded = find_table.text_lines(grid.kinds[np.ix_(rows, columns)], 0)
    words = [as_words(layout.headings[column]) for column in columns]
    annotated = np.array([bool(vocabulary.ANNOTATION.fullmatch(word)) for word in words], bool)
    headings = [layout.headings[column] for column in columns[~worded & ~annotated]]
    names = grid.column(named_by, rows)
    if _mostly(_SAMPLE_NAME.fullmatch, headings) and not _mostly(_SAMPLE_NAME.fullmatch, names):
        return ENOUGH_EVIDENCE

    texts = [*compress(words, worded)]
    evidence = 3 * any(
        vocabulary.VARIABLE_HEADING.fullmatch(w) or vocabulary.DESCRIPTION_HEADING.fullmatch(w)
        for w in texts
    )
    evidence -= 3 * any(
        vocabulary.DESIGN_HEADING.fullmatch(w) or vocabulary.TIME_HEADING.fullmatch(w)
        for w in words
    )
    evidence += min(int((annotated & ~worded).sum()), 3) - 1 if annotated.any() else 0
    evidence += gene_likeness(names) - gene_likeness(headings)
    evidence += (height >= max(200, 3 * width)) - (width >= max(200, 3 * height))
    evidence -= 3 * find_table.numbers_the_rows(grid, layout, named_by)
    return evidence + _levels_by_row(grid.numbers[np.ix_(rows, columns[~worded & ~annotated])])


def _are_variables(grid: Grid, layout: Layout, named_by: int) -> bool:
    corner, columns = (
        as_words(layout.headings[named_by]),
        layout.columns[layout.columns != named_by],
    )
    numeric = columns[~find_table.text_lines(grid.kinds[np.ix_(layout.rows[:200], columns)], 0)]
    headings = [layout.headings[column] for column in numeric]
    ends = grid.column(named_by, np.r_[layout.rows[:5], layout.rows[-5:]])
    if vocabulary.SAMPLE_HEADING.fullmatch(corner) and corner not in ("id", "name"):
        return False
    if vocabulary.VARIABLE_HEADING.fullmatch(corner) or any(
        map(vocabulary.COUNTER.fullmatch, ends)
    ):
        return True
    if vocabulary.TIME_HEADING.fullmatch(corner):  # it heads either the times or the row of them
        return bool(time_labels(headings, corner)) and not time_labels(ends, corner)
    if (len(numeric) == 1 and layout.header_line == 0) or is_one_sample(headings):
        return True
    return _evidence(grid, layout, named_by) >= ENOUGH_EVIDENCE


def named_in_hints(names: Iterable[str], hints: Collection[str]) -> int:
    """`hints` hold every spelling of the names in the prior knowledge."""
    return (
        sum(any(form in hints for form in spellings(name)) for name in set(names) if name)
        if hints
        else 0
    )


def _best_names(grid: Grid, layout: Layout, named_by: int | None, worded: Ints) -> int | None:
    """A first column that mostly repeats, such as the chromosome, does not name genes."""
    rows = layout.rows[:1000]
    for column in [] if named_by is None else [named_by, *worded[:5].tolist()]:
        placing = vocabulary.DESCRIPTION_HEADING.fullmatch(as_words(layout.headings[column]))
        if not placing and len(set(grid.column(column, rows))) > len(rows) / 4:
            return column
    return named_by


def _headed_as_genes(grid: Grid, layout: Layout, worded: Ints) -> int | None:
    """A later column of gene names. One that repeats is a label, such as the gene knocked out."""
    rows = layout.rows[:1000]
    for column in worded.tolist():
        headed = vocabulary.VARIABLE_HEADING.fullmatch(as_words(layout.headings[column]))
        if headed and len(set(grid.column(column, rows))) > 0.85 * len(rows):
            return column
    return None


def orient(
    grid: Grid, layout: Layout, asked: Reading, hints: Collection[str], notes: list[str]
) -> tuple[int | None, bool]:
    """The column that names the rows, and whether the rows are the variables."""
    columns, chosen = layout.columns, asked.names_column is not None
    if asked.names_column is None:
        named_by = (
            int(columns[0]) if find_table.first_column_is_names(grid, layout, hints) else None
        )
    elif asked.names_column == 0:
        named_by = None
    elif asked.names_column - 1 in columns:
        named_by = asked.names_column - 1
    else:
        raise DagpenError(f"Column {asked.names_column} is empty or absent; it cannot hold names.")
    if asked.transpose is False:
        return named_by, False

    worded = columns[find_table.text_lines(grid.kinds[np.ix_(layout.rows[:200], columns)], 0)]
    in_header = named_in_hints((layout.headings[column] for column in columns), hints)
    if hints and len(layout.rows) <= limits.VARIABLES:
        identifiers = [
            c
            for c in columns[:5].tolist()
            if vocabulary.VARIABLE_HEADING.fullmatch(as_words(layout.headings[c]))
        ]
        candidates = [named_by] if chosen else [named_by, *worded[:8].tolist(), *identifiers]
        matches = {
            column: named_in_hints(grid.column(column, layout.rows), hints)
            for column in dict.fromkeys(candidates)
            if column is not None
        }
        if max(matches.values(), default=0) > in_header:
            if asked.transpose is None:
                notes.append("Your prior knowledge names the rows, so each row is a variable.")
            return max(matches, key=matches.__getitem__), True
    unnamed = named_by is None or find_table.numbers_the_rows(grid, layout, named_by)
    if unnamed and not chosen and not in_header:
        genes = _headed_as_genes(grid, layout, worded)
        named_by = named_by if genes is None else genes
    if asked.transpose is None:
        if in_header or named_by is None:
            return named_by, False
        if not _are_variables(grid, layout, named_by):
            notes.append(
                "Guessed that each row is a sample and each column a variable. If your genes are "
                "in rows, switch it (--transpose)."
            )
            return named_by, False
        notes.append(
            "Guessed that each row is a variable and each column a sample. If that is wrong, "
            "switch it (--no-transpose)."
        )
    return named_by if chosen else _best_names(grid, layout, named_by, worded), True
