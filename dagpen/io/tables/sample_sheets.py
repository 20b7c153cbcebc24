"""A table about the samples, joined to the measurements by name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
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
from dagpen.io.tables.sample_names import without_path
from dagpen.io.tables.text_or_excel import text_records
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.tables.table import Table
from dagpen.text import count, listing

LARGEST_BYTES = 50_000_000
_ABOUT_SAMPLES = (
    vocabulary.DESIGN_HEADING,
    vocabulary.TIME_HEADING,
    vocabulary.REPLICATE_HEADING,
    vocabulary.SAMPLE_QUALITY,
    vocabulary.SAMPLE_HEADING,
    re.compile(r"age.*|weight.*|bmi|order"),
)


def _key(name: str) -> str:
    """R turns punctuation into points, and puts an X before a leading digit."""
    return re.sub(r"^x(?=\d)", "", as_words(without_path(name)))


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
                f"{source.name} is no sample sheet. That has a line of headings, and then a line "
                "for each sample with its name and its labels."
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
        numeric = len(sheet._unfamiliar_numbers)
        return sheet if numeric <= max(3, 2 * (len(sheet.columns) - numeric - 1)) else None

    @cached_property
    def _unfamiliar_numbers(self) -> list[str]:
        return [
            heading
            for heading, cells in self.columns.items()
            if sum(as_number(cell) is not None and not cell.isalpha() for cell in cells[:50])
            > len(cells[:50]) / 2
            and not any(pattern.fullmatch(as_words(heading)) for pattern in _ABOUT_SAMPLES)
        ]

    @property
    def possible_measurements(self) -> int:
        """The cells of the columns of numbers that are not known to describe samples."""
        return sum(len(self.columns[heading]) for heading in self._unfamiliar_numbers)

    def _matches(self, names: Sequence[str]) -> tuple[str, list[int | None]]:
        """The column that names the most of `names`, and the line of each."""
        distinct_names = list(dict.fromkeys(names))
        keys = [_key(name) for name in distinct_names]
        shared = Counter(keys)
        best: tuple[str, dict[str, int]] = "", {}
        for heading, cells in self.columns.items():
            exact, loose = (
                {form: at for at, form in reversed([*enumerate(forms)]) if form}
                for forms in (cells, map(_key, cells))
            )
            found = {
                name: loose[key]
                for name, key in zip(distinct_names, keys, strict=True)
                if key in loose and shared[key] == 1
            }
            found |= {name: exact[name] for name in distinct_names if name in exact}
            best = max(best, (heading, found), key=lambda pair: len(pair[1]))
        return best[0], [best[1].get(name) for name in names]

    def _best_match(self, table: Table) -> tuple[list[str], str, list[int | None]]:
        """By the samples' own names, or else by a label, such as the file that each came from."""
        named = [] if isinstance(table.data.index, pd.RangeIndex) else [table.data.index]
        tried = []
        for names in [*named, *(column for _, column in table.labels.items())]:
            texts = [str(name) for name in names.tolist()]
            heading, lines = self._matches(texts)
            tried.append((texts, heading, lines))
        return max(tried, key=lambda one: len({*one[2]} - {None}), default=([], "", []))

    def names(self, names: Iterable[str]) -> bool:
        """Whether it names most of these."""
        lines = self._matches([*names])[1]
        return len({*lines} - {None}) > max(len(lines) / 2, 2)

    def matches_any(self, table: Table) -> bool:
        return bool(self._best_match(table)[1])

    def only_describes(self, table: Table) -> bool:
        """Whether it names this table's samples under headings that are none of its variables."""
        if any(name in table.data.columns or as_number(name) is not None for name in self.columns):
            return False
        return self._names_samples(table)

    def _names_samples(self, table: Table) -> bool:
        return not isinstance(table.data.index, pd.RangeIndex) and self.names(table.data.index)

    def names_only_variables(self, table: Table) -> bool:
        """As it does where the table was read sideways."""
        return self.names(table.data.columns) and not self._names_samples(table)

    def belongs_to(self, table: Table) -> bool:
        """Whether it describes this table's samples, and is not new data to replace them."""
        if table.data.columns.isin(self._unfamiliar_numbers).any():
            return False
        names, _, lines = self._best_match(table)
        matched, height = len({*lines} - {None}), len(next(iter(self.columns.values())))
        if (matched >= 2 and matched > height / 2) or (matched > len(set(names)) / 2 > 2):
            return True
        return (
            len(self._unfamiliar_numbers) < 2
            and any(
                vocabulary.DESIGN_HEADING.fullmatch(as_words(heading)) for heading in self.columns
            )
            and len(set(next(iter(self.columns.values())))) > height / 2
        )

    def joined_to(self, table: Table) -> Table:
        names, key, lines = self._best_match(table)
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
            cells = self.columns[heading]
            name = f"{heading} (sheet)" if heading in table.data.columns else heading
            labels[name] = pd.Series(
                ["" if line is None else cells[line] for line in lines], labels.index, str
            )
        column = f"column {key.removeprefix('column ')}"
        notes.append(
            f"{self.name} was joined by its {column}, and gave the labels {listing(added)}."
        )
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
