"""Whether a table is in long form, and which columns name its samples, variables and values."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io.names import fold
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import Grid, text_lines
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.name_signs import named_in_hints, variable_likeness
from dagpen.io.tables.layout.quantities import has_quantities
from dagpen.io.tables.vocabulary import as_words, in_parts
from dagpen.io.tables.weighing import Weighing
from dagpen.tables.reading import Reading
from dagpen.text import listing, listing_with_near_matches

MOST_COLUMNS, MOST_UNFAMILIAR, EXCERPT = 150, 5, 400
# With fewer samples than this, replicates are taken to be samples of their own.
FEWEST_WITHOUT_REPLICATES = 6
HALVES = " (first part)", " (last part)"
_GENE = re.compile(
    rf"{vocabulary.VARIABLE_HEADING.pattern}|(\w+ )?(target|assay|detector|analyte|primer|dye|"
    r"component|measure|parameter|readout)( name)?"
)
_SAMPLE = re.compile(
    r"(sample|subject|patient|specimen|cell|mouse|animal|donor)s? ?(id|name|no|number)?|id|run|"
    r"(r |raw |data )?file ?(name)?|replicate name"
)
_VALUE = re.compile(
    r"(delta |d|dd|δ|δδ)c[tq]|rq|npx|level|measurement|conc(entration)?|rel(ative)? (expression|"
    r"quantity)|expr|m?fi|rfu|response|result|amount"
)
_ABOUT_A_VALUE = re.compile(
    r"(.* )?(sd|se|sem|cv|std|dev|min|max|err(or)?|threshold|baseline|quality|conf(idence)?|"
    r"exp(ected)?|recovery|tm\d?|eff(iciency)?)( .*)?"
)


class Columns(NamedTuple):
    samples: list[str]
    variable: str
    quantities: list[str]  # the most likely first
    lines: "Lines"
    form: Weighing  # above 0 for the long form
    rival: str | None  # a column that may as well name the variables


def _value_rank(heading: str) -> int | None:
    words = as_words(heading)

    def known(some: str) -> bool:
        return any(pattern.fullmatch(some) for pattern in (_VALUE, *vocabulary.QUANTITIES))

    if vocabulary.CYCLES.fullmatch(words):
        return int("mean" in words)
    if known(words):
        return 2
    about = _ABOUT_A_VALUE.fullmatch(words) or vocabulary.ANNOTATION.fullmatch(words)
    return (
        3 if not about and any(map(known, [*words.split(), *in_parts(heading).split()])) else None
    )


def _slips(cells: list[str]) -> dict[str, str]:
    """Names that differ only in case are apart where each has its own full set of lines."""
    lines = Counter(cells)
    if len(lines) > len(cells) / 2:
        return {}
    forms = {name: fold(name).rstrip(".") for name in lines}
    usual = {forms[name]: name for name, _ in reversed(lines.most_common())}
    return {
        name: usual[form] for name, form in forms.items() if 2 * lines[name] < lines[usual[form]]
    }


class Lines:
    """The table's columns by heading. Their text is cut out only when it is needed."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.grid, self.rows = grid, layout.rows
        self.place = {layout.headings[column]: column for column in layout.columns.tolist()}
        self.words = {name: as_words(name) for name in self.place}
        kinds = grid.kinds[np.ix_(self.rows[:: len(self.rows) // 1000 + 1], [*self.place.values()])]
        worded, empty = text_lines(kinds, 0), ~kinds.any(axis=0)
        self.texts = [name for name, is_text in zip(self.place, worded, strict=True) if is_text]
        self.numeric = [name for name, no in zip(self.place, worded | empty, strict=True) if not no]
        self.slips: dict[str, dict[str, str]] = {}  # by column, how rare spellings were read
        self._cells: dict[str, pd.Series] = {}

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self._cells:
            cells = self.grid.column(self.place[name], self.rows)
            slips = self.slips[name] = _slips(cells) if name in self.texts else {}
            self._cells[name] = pd.Series([*map(slips.get, cells, cells)], dtype="category")
        return self._cells[name]

    def numbers(self, name: str) -> np.ndarray:
        return self.grid.numbers[self.rows, self.place[name]]

    def headed(self, *patterns: re.Pattern[str]) -> list[str]:
        return [name for one in patterns for name in self.place if one.fullmatch(self.words[name])]

    def groups(self, names: Collection[str]) -> np.ndarray:
        """A number for each line, the same where these columns agree."""
        numbers = np.zeros(len(self.rows), np.int64)
        for name in names:
            codes = self[name].cat.codes.to_numpy(np.int64)
            numbers = pd.factorize(numbers * (codes.max() + 1) + codes)[0]
        return numbers

    def levels(self, *names: str) -> int:
        return int(self.groups(names).max()) + 1

    def halve(self, name: str) -> bool:
        """Add the two parts of a column whose cells each name both a sample and a gene."""
        parts = self[name].astype(str).str.extract(r"^(.+)[\s_/:|-]+([^\s_/:|-]+)$")
        if parts[0].isna().mean() > 0.1 or not 2 <= parts.nunique().min() <= len(parts) / 3:
            return False
        for half, (_, cells) in zip(HALVES, parts.fillna("").items(), strict=True):
            self._cells[name + half] = cells.astype("category")
            self.place[name + half], self.words[name + half] = self.place[name], ""
            self.texts.append(name + half)
        self.texts.remove(name)
        return True

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Of the columns that are headed like values."""
        ranks = {name: _value_rank(name) for name in self.numeric}
        return {name: rank for name, rank in ranks.items() if rank is not None}

    @cached_property
    def technical(self) -> list[str]:
        patterns = _ABOUT_A_VALUE, vocabulary.ANNOTATION, vocabulary.NO_VARIABLE
        named = self.headed(*patterns, vocabulary.WELL_HEADING)
        return [name for name in self.numeric if name in named and name not in self.ranks]

    @cached_property
    def factors(self) -> list[str]:
        """Columns of numbers that may tell samples apart, by heading or by their even repeats."""
        named = self.headed(_SAMPLE, _GENE, *vocabulary.ABOUT_DESIGN)

        def even(name: str) -> bool:
            first = self.grid.numbers[self.rows[:EXCERPT], self.place[name]]
            if len(np.unique(first)) > len(first) / 4:
                return False
            times = np.unique(self.numbers(name), return_counts=True)[1]
            return times.max() <= 2 * times.min()

        others = [name for name in self.numeric if name not in (*self.ranks, *self.technical)]
        return [name for name in self.numeric if name in named or (name in others and even(name))]

    @cached_property
    def unfamiliar(self) -> list[str]:
        known = {*self.ranks, *self.technical, *self.factors, ""}
        return [name for name in self.numeric if name not in known]


def _explained(lines: Lines, name: str, value: str) -> float:
    """The share of the values' differences in rank that a column accounts for."""
    ranks = pd.Series(lines.numbers(value)).rank()
    within = ranks.groupby(lines.groups([name])).var().mean()
    return float(np.nan_to_num(1 - within / (ranks.var() + 1e-12)))


def _as_variables(lines: Lines, name: str, values: list[str], hints: Collection[str]) -> Weighing:
    """What speaks for this column's naming the variables."""
    weighing, names = Weighing(), lines[name].cat.categories.tolist()
    about_samples = name in lines.headed(_SAMPLE, vocabulary.WELL_HEADING, *vocabulary.ABOUT_DESIGN)
    weighing.add(2.5 * (name in lines.headed(_GENE)), f"the column {name} is headed like variables")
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
    named = lines.headed(_SAMPLE, vocabulary.TIME_HEADING, vocabulary.DESIGN_HEADING)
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
    for name in lines.headed(_SAMPLE)[:1]:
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
        wide = not lines.ranks and len(offered) > MOST_UNFAMILIAR and not lines.headed(_GENE)
        crossed = len(lines.texts) + len(lines.factors) > 1 or len(offered) == 1
        if wide or not offered or not crossed or not (lines.texts or lines.headed(_GENE)):
            return None
    offered = offered or lines.numeric
    cycles = min(lines.ranks.values(), default=2) < 2
    asks_for_half = (asked.variable_names or "").endswith(HALVES)
    if asks_for_half or (cycles and not lines.headed(_GENE) and not lines.headed(_SAMPLE)):
        wells = lines.headed(vocabulary.WELL_HEADING)
        any(lines.halve(name) for name in [*lines.texts] if name not in wells)
    key = [_pointed(lines, name, lines.place, "column") for name in asked.sample_columns or ()]
    candidates = [*lines.texts, *(name for name in lines.headed(_GENE) if name in lines.factors)]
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
    headed = lines.headed(_GENE)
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
