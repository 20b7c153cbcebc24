"""Tables with one measurement on each line (sample, gene, value), as qPCR machines write them."""

import re
from collections.abc import Collection
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.names import fold
from dagpen.io.tables import find_table, vocabulary
from dagpen.io.tables.cell_grid import WORD, Grid
from dagpen.io.tables.draft import SAMPLE_NAMES_ROLE, VALUES_ROLE, VARIABLE_NAMES_ROLE, Draft
from dagpen.io.tables.find_table import Layout
from dagpen.io.tables.orientation import gene_likeness, named_in_hints
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.text import count, listing

MOST_COLUMNS = 40
_GENE = re.compile(
    rf"{vocabulary.VARIABLE_HEADING.pattern}|(target|assay|detector|analyte|primer|"
    rf"antibody)( name)?"
)
_SAMPLE = re.compile(
    r"(sample|subject|patient|specimen|cell|mouse|animal|donor)s? ?(id|name|no|number)?|id"
)
_CYCLES = re.compile(r"(mean )?(c ?[tqpт]|crt)( (mean|value))?")
_VALUE = re.compile(
    r"(delta |d|dd|δ|δδ)c[tq]|rq|npx|level|measurement|conc(entration)?|rel(ative)? (expression|"
    r"quantity)|expr"
)
# With fewer samples than this, replicates are taken to be samples of their own.
FEWEST_WITHOUT_REPLICATES = 6


class Pivoted(NamedTuple):
    draft: Draft
    quantity: str
    offered: tuple[str, ...]  # the quantities
    gene_column: str
    names_columns: list[int]  # of the samples and of the genes, counted from 1


def _value_rank(word: str) -> int | None:
    if _CYCLES.fullmatch(word):
        return int("mean" in word)
    return (
        2
        if _VALUE.fullmatch(word) or any(known.fullmatch(word) for known in vocabulary.QUANTITIES)
        else None
    )


def _gene_column(
    cells: pd.DataFrame, texts: list[str], hints: Collection[str], lone_value: bool
) -> str | None:
    repeating = [name for name in cells if 2 <= cells[name].nunique() <= len(cells) / 3]
    hinted = {
        name: named_in_hints(cells[name].unique(), hints) for name in repeating if name in texts
    }
    if any(hinted.values()):
        return max(hinted, key=hinted.__getitem__)
    headed = [name for name in repeating if _GENE.fullmatch(as_words(name))]
    unheaded = [
        name
        for name in hinted
        if lone_value
        and not _SAMPLE.fullmatch(as_words(name))
        and not vocabulary.DESIGN_HEADING.fullmatch(as_words(name))
    ]
    if headed:
        return headed[0]
    return max(
        reversed(unheaded),
        key=lambda name: gene_likeness(cells[name].unique().tolist()),
        default=None,
    )


def _sample_columns(cells: pd.DataFrame, gene: str, texts: list[str]) -> list[str]:
    """The fewest columns that tell samples apart. What still repeats is a technical replicate."""

    def headed(*patterns: re.Pattern[str]) -> list[str]:
        return [name for pattern in patterns for name in cells if pattern.fullmatch(as_words(name))]

    def repeats(key: list[str]) -> int:
        return int(cells.duplicated([gene, *key]).sum())

    key: list[str] = []
    replicates = headed(vocabulary.REPLICATE_HEADING)
    named = headed(_SAMPLE, vocabulary.TIME_HEADING, vocabulary.DESIGN_HEADING)
    for name in dict.fromkeys([*(named or texts), *replicates]):
        if (
            name in replicates
            and key
            and len(cells.drop_duplicates(key)) >= FEWEST_WITHOUT_REPLICATES
            and "sample" in as_words(key[0])
        ):
            continue
        # A column such as the well differs from gene to gene, and would leave a table of gaps.
        crossed = name != gene and len(cells.drop_duplicates([*key, name])) <= len(cells) / 2
        if crossed and repeats([*key, name]) < repeats(key):
            key.append(name)
    return key


def pivoted(
    grid: Grid, layout: Layout, asked: Reading, hints: Collection[str], notes: list[str]
) -> Pivoted | None:
    """None if the table is not in long form, or the user has said how it is laid out instead."""
    if None not in (asked.transpose, asked.names_column) and asked.quantity is None:
        return None
    rows, place = layout.rows, {layout.headings[c]: c for c in layout.columns.tolist()}
    if not 3 <= len(place) == len(layout.columns) <= MOST_COLUMNS or len(rows) < 6:
        return None
    worded = find_table.text_lines(grid.kinds[np.ix_(rows[:1000], layout.columns)], 0)
    texts, numeric = [*compress(place, worded)], [*compress(place, ~worded)]
    ranks = {name: rank for name in numeric if (rank := _value_rank(as_words(name))) is not None}
    numeric = [name for name in numeric if name and not _SAMPLE.fullmatch(as_words(name))]
    corner = grid.numbers[
        np.ix_(rows[:1000], [place[name] for name in numeric if name not in ranks])
    ]
    # Beside anything but a qPCR machine's cycles, several more measurements are variables.
    wide = (corner % 1 > 0).any(axis=0).sum() > 1 and min(ranks.values(), default=2) == 2
    if not texts or wide or not (ranks or len(numeric) == 1):
        return None
    offered = sorted(ranks, key=ranks.__getitem__) or numeric
    cells = pd.DataFrame(
        {name: grid.column(at, rows) for name, at in place.items() if name not in offered}
    )
    gene = asked.variable_names
    if gene not in cells:
        gene = _gene_column(cells, texts, hints, len(numeric) == 1)
    if gene is None or not (key := _sample_columns(cells, gene, texts)):
        return None
    named = ((cells[gene] != "") & (cells[key] != "").any(axis=1)).to_numpy()
    cells, rows, spellings = cells[named].copy(), rows[named], cells[gene][named].unique()
    # Genes that differ only in case are apart where each has its own full set of lines.
    lines = cells[gene].value_counts()
    usual = {fold(name): name for name in lines.index[::-1]}
    slips = {
        name: usual[fold(name)]
        for name in spellings
        if name != usual[fold(name)] and 2 * lines[name] < lines[usual[fold(name)]]
    }
    cells[gene] = cells[gene].replace(slips)
    if cells.empty:
        return None
    sample = cells.groupby(key, sort=False).ngroup().to_numpy()
    variable, names = pd.factorize(cells[gene])
    filled = len(cells.drop_duplicates([gene, *key]))
    if filled < 0.5 * (sample.max() + 1) * len(names):
        return None

    if asked.variable_names not in (None, gene):
        raise DagpenError(
            f"There is no column of gene names called {asked.variable_names}. This table is in "
            f"long form, and {gene} names its variables."
        )
    taken = next(
        (name for name in offered if as_words(name) == as_words(asked.quantity or name)), None
    )
    if taken is None:
        raise DagpenError(f"There is no quantity {asked.quantity}. Choose {listing(offered)}.")
    limits.check_variables(len(names))
    values = (
        pd.Series(grid.numbers[rows, place[taken]]).groupby([sample, variable]).mean().unstack()
    )
    by_sample = cells.groupby(sample)
    steady = [name for name in cells if name != gene and by_sample[name].nunique().max() == 1]
    first = by_sample.first()
    notes.append(
        f"The table is in long form, and was turned so that each {' and '.join(key)} is a sample "
        f"and each {gene} a variable, with the values of {taken}."
    )
    if not named.all():
        notes.append(f"Skipped {count((~named).sum(), 'line')} with no sample or no {gene}.")
    if slips:
        notes.append(f"Read {listing(f'{slip} as {name}' for slip, name in slips.items())}.")
    if filled < len(cells):
        notes.append(
            "Values for the same sample and variable were averaged as technical replicates "
            f"({count(len(cells) - filled, 'repeat')})."
        )
    if words := int((grid.kinds[rows, place[taken]] == WORD).sum()):
        notes.append(
            "Text among the values, such as “Undetermined”, was read as missing in "
            f"{count(words, 'line')}."
        )
    if _CYCLES.fullmatch(as_words(taken)):
        notes.append(
            f"{taken} counts cycles, so a higher value means less. The signs of edges are the same "
            "either way."
        )
    unused = [name for name in place if name not in (gene, taken, *steady, "")]
    notes += [f"These columns are not used: {listing(unused)}."] * bool(unused)
    labels = [(name, first[name].tolist()) for name in steady if [name] != key]
    roles = dict.fromkeys(unused, "not used") | dict.fromkeys(key, SAMPLE_NAMES_ROLE)
    roles |= {gene: VARIABLE_NAMES_ROLE, taken: VALUES_ROLE}
    samples = first[key].agg(" ".join, axis=1).tolist()
    draft = Draft(values.to_numpy(float), samples, names.tolist(), labels, [], roles)
    return Pivoted(draft, taken, tuple(offered), gene, [place[name] + 1 for name in (*key, gene)])
