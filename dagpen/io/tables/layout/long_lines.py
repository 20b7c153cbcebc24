"""The columns of a table that may be in long form, sorted by what they could be."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from dagpen.io.names import fold
from dagpen.io.tables import vocabulary
from dagpen.io.tables.cell_grid import Grid, text_lines
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.vocabulary import as_words, in_parts

EXCERPT = 400
HALVES = " (first part)", " (last part)"
GENE_HEADING = re.compile(
    rf"{vocabulary.VARIABLE_HEADING.pattern}|(\w+ )?(target|assay|detector|analyte|primer|dye|"
    r"component|measure|parameter|readout)( name)?"
)
SAMPLE_HEADING = re.compile(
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
        named = self.headed(SAMPLE_HEADING, GENE_HEADING, *vocabulary.ABOUT_DESIGN)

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
