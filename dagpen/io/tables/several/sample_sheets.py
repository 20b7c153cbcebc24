"""A table about the samples, joined to the measurements by name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Self

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.io import workbooks
from dagpen.io.delimited import cells_of
from dagpen.io.knowledge.sheet import as_number
from dagpen.io.names import distinct
from dagpen.io.source import Source
from dagpen.io.tables import formats, vocabulary
from dagpen.io.tables.several.sample_matching import Match, matches
from dagpen.io.tables.text_or_excel import text_records
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table
from dagpen.text import count, listing

LARGEST_BYTES = 50_000_000
# Not "none" or a dash, which are as often a control's treatment.
MISSING = frozenset({"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"})
_ABOUT_SAMPLES = (
    vocabulary.DESIGN_HEADING,
    vocabulary.TIME_HEADING,
    vocabulary.REPLICATE_HEADING,
    vocabulary.SAMPLE_QUALITY,
    vocabulary.SAMPLE_HEADING,
    re.compile(r"age.*|weight.*|bmi|order|(pseudo|latent |dpt pseudo) ?time.*|(pc|umap|tsne) ?\d+"),
)


@dataclass(frozen=True, eq=False)
class SampleSheet:
    name: str
    columns: dict[str, list[str]]

    @classmethod
    def of(cls, source: Source) -> Self:
        if workbooks.is_workbook(source):
            records = workbooks.sheet_records(source, None)[0]
        else:
            lines = [*islice(source.lines(source.guess_encoding()), 200)]
            uses = {mark: sum(mark in line for line in lines) for mark in "\t;, "}
            separator = max("\t;,", key=uses.__getitem__)
            asked = Reading(separator=separator if uses[separator] > uses[" "] / 2 else " ")
            records = text_records(source, asked, [])[0]
        rows = [row for row in map(cells_of, records) if sum(map(bool, row)) > 1]
        usual = np.median([sum(map(bool, row)) for row in rows] or [0])
        while rows and sum(map(bool, rows[0])) < usual - 1:  # titles
            del rows[0]
        rows[1:] = [row for row in rows[1:] if not row[0].startswith("#")]
        if len(rows) < 2:
            raise DagpenError(
                f"{source.name} is not a sample sheet. A sample sheet has a line of headings, and "
                "then a line for each sample with its name and its labels."
            )
        width = max(map(len, rows))
        # R leaves out the heading of the row names.
        short = len(rows[0]) == min(map(len, rows[1:])) - 1 and rows[1][-1]
        header, *body = (
            [*row, *[""] * (width - len(row))] for row in [[""] * bool(short) + rows[0], *rows[1:]]
        )
        headings = distinct(
            [name or f"column {at}" for at, name in enumerate(header, 1)], "label", []
        )
        cells = zip(headings, map(list, zip(*body, strict=True)), strict=True)
        return cls(source.name, {heading: column for heading, column in cells if any(column)})

    @classmethod
    def if_plausible(cls, source: Source) -> Self | None:
        """None for a file that is large, of another format, or mostly numbers."""
        if not 0 < len(source.content) <= LARGEST_BYTES or formats.recognising(source):
            return None
        try:
            sheet = cls.of(source)
        except DagpenError:
            return None
        numeric = len(sheet.unfamiliar_numbers)
        return sheet if numeric <= max(3, 2 * (len(sheet.columns) - numeric - 1)) else None

    @cached_property
    def unfamiliar_numbers(self) -> list[str]:
        return [
            heading
            for heading, cells in self.columns.items()
            if (given := [cell for cell in cells[:50] if cell and cell not in MISSING])
            and sum(as_number(cell) is not None and not cell.isalpha() for cell in given)
            > len(given) / 2
            and not any(pattern.fullmatch(as_words(heading)) for pattern in _ABOUT_SAMPLES)
        ]

    @property
    def possible_measurements(self) -> int:
        """The cells of the columns of numbers that are not known to describe samples."""
        return sum(len(self.columns[heading]) for heading in self.unfamiliar_numbers)

    @property
    def height(self) -> int:
        return len(next(iter(self.columns.values())))

    def _matches(self, names: Sequence[str]) -> tuple[str, Match]:
        """The column that names the most of `names`, and the line of each."""
        found = zip(self.columns, matches(names, [*self.columns.values()]), strict=True)
        heading, best = max(found, key=lambda pair: (len(pair[1].places), not pair[1].disregarded))
        return heading if best.places else "", best

    def _best_match(self, table: Table) -> tuple[list[str], str, Match]:
        """By the samples' own names, or else by a label, such as the file that each came from."""
        named = [] if isinstance(table.data.index, pd.RangeIndex) else [table.data.index]
        tried = []
        for names in [*named, *(column for _, column in table.labels.items())]:
            texts = [str(name) for name in names.tolist()]
            tried.append((texts, *self._matches(texts)))
        return max(tried, key=lambda one: one[2].size, default=([], "", Match({})))

    def names(self, names: Iterable[str]) -> bool:
        """Whether it names most of these."""
        texts = [*map(str, names)]
        needed = max(len(texts) / 2, 2)
        return self.height > needed and self._matches(texts)[1].size > needed

    def matches_any(self, table: Table) -> bool:
        return bool(self._best_match(table)[1])

    def only_describes(self, table: Table) -> bool:
        """Whether it names this table's samples under headings that are none of its variables."""
        if any(name in table.data.columns or as_number(name) is not None for name in self.columns):
            return False
        return self.names_samples(table)

    def names_samples(self, table: Table) -> bool:
        return not isinstance(table.data.index, pd.RangeIndex) and self.names(table.data.index)

    def names_only_variables(self, table: Table) -> bool:
        """As it does where the table was read sideways, unless it is a list of genes."""
        if not self.names(table.data.columns) or self.names_samples(table):
            return False
        heading = self._matches([*map(str, table.data.columns)])[0]
        return not vocabulary.VARIABLE_HEADING.fullmatch(as_words(heading))

    def belongs_to(self, table: Table) -> bool:
        """Whether it describes this table's samples, and is not new data to replace them."""
        if table.data.columns.isin(self.unfamiliar_numbers).any():
            return False
        names, _, found = self._best_match(table)
        matched, height = found.size, self.height
        if (matched >= 2 and matched > height / 2) or (matched > len(set(names)) / 2 > 2):
            return True
        return (
            len(self.unfamiliar_numbers) < 2
            and any(
                vocabulary.DESIGN_HEADING.fullmatch(as_words(heading)) for heading in self.columns
            )
            and len(set(next(iter(self.columns.values())))) > height / 2
        )

    def joined_to(self, table: Table) -> Table:
        names, key, found = self._best_match(table)
        lines = [*map(found.places.get, names)]
        if not key:
            first = listing(next(iter(self.columns.values())), 3)
            cause = (
                f"the samples are called {listing(names, 3)}"
                if names
                else "the table's samples have no names"
            )
            if self.names(table.data.columns):
                cause = "they match the table's variables, so the table needs transposing"
            raise DagpenError(
                f"No name in {self.name} matches a sample. It has {first}, and {cause}."
            )
        own, labels, notes = self.columns[key], table.labels.copy(), []
        added = [heading for heading in self.columns if heading != key]
        for heading in added:
            cells = ["" if cell in MISSING else cell for cell in self.columns[heading]]
            name = f"{heading} (sheet)" if heading in table.data.columns else heading
            labels[name] = pd.Series(
                ["" if line is None else cells[line] for line in lines], labels.index, str
            )
        column = f"column {key.removeprefix('column ')}"
        notes.append(
            f"{self.name} was joined by its {column}, and gave the labels {listing(added)}."
            + found.remark
        )
        if gaps := [heading for heading in added if not MISSING.isdisjoint(self.columns[heading])]:
            words = MISSING.intersection(chain(*(self.columns[heading] for heading in gaps)))
            notes.append(f"In {listing(gaps)}, {listing(sorted(words))} was read as missing.")
        if replaced := [heading for heading in added if heading in table.labels.columns]:
            notes.append(f"It replaced the earlier {listing(replaced)}.")
        if absent := dict.fromkeys(
            name for name, line in zip(names, lines, strict=True) if line is None
        ):
            notes.append(
                f"{self.name} lacks {count(len(absent), 'sample')}, kept with empty labels: "
                f"{listing(absent)}."
            )
        used = {own[line] for line in lines if line is not None}
        if extra := dict.fromkeys(name for name in own if name and name not in used):
            notes.append(
                f"{self.name} lists {count(len(extra), 'sample')} that the table lacks: "
                f"{listing(extra)}."
            )
        if repeated := [name for name, times in Counter(own).items() if times > 1 and name in used]:
            notes.append(
                f"{self.name} has several lines for {listing(repeated)}; the first of each was "
                "used."
            )
        return replace(table, labels=labels, notes=(*table.notes, *notes))
