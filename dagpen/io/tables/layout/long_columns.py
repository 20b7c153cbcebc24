"""Whether a table is in long form, and which columns name its samples, variables and values."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import Grid
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.long_lines import GENE_HEADING, HALVES, SAMPLE_HEADING, Lines
from dagpen.io.tables.layout.name_signs import named_in_hints, variable_likeness
from dagpen.io.tables.layout.quantities import has_quantities
from dagpen.io.tables.vocabulary import as_words
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading
from dagpen.text import listing, listing_with_near_matches

MOST_COLUMNS, MOST_UNFAMILIAR = 150, 5
# With fewer samples than this, replicates are taken to be samples of their own.
FEWEST_WITHOUT_REPLICATES = 6


class Columns(NamedTuple):
    samples: list[str]
    variable: str
    quantities: list[str]  # the most likely first
    lines: Lines
    form: Weighing  # above 0 for the long form
    rival: str | None  # a column that may as well name the variables


def _explained(lines: Lines, name: str, value: str) -> float:
    """The share of the values' differences in rank that a column accounts for."""
    ranks = pd.Series(lines.numbers(value)).rank()
    within = ranks.groupby(lines.groups([name])).var().mean()
    return float(np.nan_to_num(1 - within / (ranks.var() + 1e-12)))


def _as_variables(lines: Lines, name: str, values: list[str], hints: Collection[str]) -> Weighing:
    """What speaks for this column's naming the variables."""
    weighing, names = Weighing(), lines[name].cat.categories.tolist()
    about_samples = name in lines.headed(
        SAMPLE_HEADING, vocabulary.WELL_HEADING, *vocabulary.ABOUT_DESIGN
    )
    weighing.add(
        2.5 * (name in lines.headed(GENE_HEADING)), f"the column {name} is headed like variables"
    )
    weighing.add(-5 * about_samples, f"the column {name} is headed like a condition")
    weighing.add(0.5 * variable_likeness(names), f"the names under {name} are like variables'")
    known = named_in_hints(names, hints) if name in lines.texts else 0
    weighing.add(
        bool(known) * (3 + 2 * known / len(names)), f"your prior knowledge names those under {name}"
    )
    weighing.add(
        2 * max(0, *(_explained(lines, name, value) for value in values[:3])),
        f"the values' level depends on {name}",
    )
    return weighing


def _sample_columns(lines: Lines, gene: str) -> list[str]:
    """The fewest columns that tell samples apart. What still repeats is a technical replicate."""
    size, genes = len(lines.rows), lines.levels(gene)
    replicates = lines.headed(vocabulary.REPLICATE_HEADING)
    named = lines.headed(SAMPLE_HEADING, vocabulary.TIME_HEADING, vocabulary.DESIGN_HEADING)
    wells = lines.headed(vocabulary.WELL_HEADING)
    spared = *wells, *replicates, *lines.headed(vocabulary.VARIABLE_HEADING)
    others = [name for name in (*lines.texts, *lines.factors) if name not in spared]
    others.sort(key=lambda name: -lines.levels(gene, name))
    key: list[str] = []
    cells, fill = genes, 0.6
    for name in dict.fromkeys([*named, *others, *replicates, *wells]):
        if cells == size:
            break
        samples = lines.levels(*key)
        repeated = (
            samples >= FEWEST_WITHOUT_REPLICATES and "sample" in lines.words[key[0]]
            if key
            else False
        )
        if name == gene or (name in replicates and repeated) or (name in wells and key):
            continue
        # A column such as the well differs from gene to gene, and would leave a table of gaps.
        more, more_samples = lines.levels(gene, *key, name), lines.levels(*key, name)
        more_fill = more / (genes * more_samples)
        familiar = name in named or name in replicates
        crossed = more_samples <= size / 2 and more_fill >= (0.15 if familiar else 0.75 * fill)
        if crossed and more > (cells if familiar else 1.2 * cells):
            key, cells, fill = [*key, name], more, more_fill
    return key


def _weigh_form(lines: Lines, found: Columns, hints: Collection[str]) -> None:
    weighing, gene, ranks = found.form, found.variable, lines.ranks
    others = lines.unfamiliar if ranks else lines.unfamiliar[1:]
    others = [*others, *[name for name, rank in ranks.items() if rank > 2][3:]]
    measured = len({*lines.unfamiliar, *ranks})
    weighing.add(-1.5)
    if ranks:
        best = found.quantities[0]
        weighing.add(4 if ranks[best] < 2 else 1.5, f"the column {best} is headed like values")
    weighing.add({1: 4, 2: 2}.get(measured, 0), "hardly any columns hold measurements")
    weighing.add(-2 * min(len(others), 4), "several other columns hold numbers")
    weighing.add(min(len(lines.technical), 2), "other columns describe each value")
    known = named_in_hints([*lines.unfamiliar, *ranks], hints)
    weighing.add(-3 * min(known, 3), "your prior knowledge names its columns")
    weighing.add(-max(variable_likeness(others), 0), "the columns are named like variables")
    weighing.add(-6 * has_quantities([*lines.place]), "each sample has its own columns")
    weighing.add(lines.levels(gene) >= 20, f"the column {gene} has many names")
    for name in lines.headed(SAMPLE_HEADING)[:1]:
        own = lines.levels(name) == len(lines.rows) and lines.words[name] != "id"
        weighing.add(-3 if own else name in found.samples, f"the column {name} names the samples")
    fill = lines.levels(gene, *found.samples) / (lines.levels(gene) * lines.levels(*found.samples))
    many = min(lines.levels(gene), lines.levels(*found.samples)) >= 6
    weighing.add(many and fill > 0.9, "each sample has a line for each variable")
    weighing.add(-2 * (fill < 0.5), "most samples would lack most variables")


def _pointed(lines: Lines, name: str, among: Collection[str], option: str) -> str:
    if found := next(
        (own for own in among if own == name or as_words(own) == as_words(name)), None
    ):
        return found
    raise DagpenError(
        f"There is no {option} {listing_with_near_matches([name], among)}. Choose "
        f"{listing(filter(None, among), 12) or 'another header'}."
    )


def _quantities(lines: Lines, key: list[str], gene: str, offered: list[str]) -> list[str]:
    """One that is the same throughout a sample or a variable is no measurement, and goes last."""
    if len(offered) < 2:
        return offered
    groups = lines.groups(key), lines.groups([gene])

    def steady(name: str, group: np.ndarray) -> bool:
        numbers = pd.Series(lines.numbers(name)).groupby(group)
        return not (numbers.max() > numbers.min()).any()

    # A protein's value stands on the line of each of its peptides. A mean of cycles does so too.
    cells, last = lines.groups([*key, gene]), max(lines.ranks.values(), default=0) + 1
    ranks = {name: lines.ranks.get(name, last) for name in offered}
    return sorted(
        offered,
        key=lambda name: (
            any(steady(name, group) for group in groups),
            ranks[name] - 0.5 * steady(name, cells),
            0 if lines.ranks else -_explained(lines, gene, name),
        ),
    )


def long_columns(
    grid: Grid, layout: Layout, asked: Reading, hints: Collection[str]
) -> Columns | None:
    """None if the table cannot be in long form."""
    told = asked.sample_columns is not None
    if not told and not (3 <= len(layout.columns) <= MOST_COLUMNS and len(layout.rows) >= 6):
        return None
    lines = Lines(grid, layout)
    offered = sorted(lines.ranks, key=lines.ranks.__getitem__) or lines.unfamiliar
    if not told and asked.variable_names is None:
        wide = not lines.ranks and len(offered) > MOST_UNFAMILIAR and not lines.headed(GENE_HEADING)
        crossed = len(lines.texts) + len(lines.factors) > 1 or len(offered) == 1
        if wide or not offered or not crossed or not (lines.texts or lines.headed(GENE_HEADING)):
            return None
    offered = offered or lines.numeric
    cycles = min(lines.ranks.values(), default=2) < 2
    asks_for_half = (asked.variable_names or "").endswith(HALVES)
    if asks_for_half or (
        cycles and not lines.headed(GENE_HEADING) and not lines.headed(SAMPLE_HEADING)
    ):
        wells = lines.headed(vocabulary.WELL_HEADING)
        any(lines.halve(name) for name in [*lines.texts] if name not in wells)
    key = [_pointed(lines, name, lines.place, "column") for name in asked.sample_columns or ()]
    candidates = [
        *lines.texts,
        *(name for name in lines.headed(GENE_HEADING) if name in lines.factors),
    ]
    if asked.variable_names in lines.place or (told and asked.variable_names):
        candidates = [_pointed(lines, asked.variable_names or "", lines.place, "column")]
    elif not offered:
        return None
    else:
        size = len(lines.rows)
        candidates = [
            name
            for name in candidates
            if 2 <= lines.levels(name) <= size / (3 - told) and (lines[name] != "").mean() > 0.5
        ]
    weighed = {
        name: _as_variables(lines, name, offered, hints) if offered else Weighing()
        for name in candidates
        if name not in key
    }
    # Of two names for the same thing the first is taken, and of two alike the later, as R melts.
    headed = lines.headed(GENE_HEADING)
    ranked = sorted(weighed, key=lambda name: round(weighed[name].total, 1))[::-1]
    for gene in ranked[:4] if offered else []:
        twins = (
            n for n in weighed if lines.levels(n) == lines.levels(n, gene) == lines.levels(gene)
        )
        if not hints:
            gene = next((name for name in twins if name in headed), gene)
        if samples := key or _sample_columns(lines, gene):
            close = (
                n for n in samples if n in weighed and weighed[n].total > weighed[gene].total - 0.7
            )
            quantities = _quantities(
                lines, samples, gene, [n for n in offered if n not in (gene, *samples)]
            )
            if not quantities:
                return None
            if asked.quantity is not None and (told or asked.variable_names == gene):
                among = dict.fromkeys([*quantities, *lines.numeric])
                taken = _pointed(lines, asked.quantity, among, "quantity")
                quantities = [*dict.fromkeys([*quantities, taken])]
            found = Columns(
                samples,
                gene,
                quantities,
                lines,
                Weighing(weighed[gene].signs[:]),
                next(close, None),
            )
            _weigh_form(lines, found._replace(quantities=offered), hints)
            return found
    return None
