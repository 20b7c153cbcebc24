"""A layout that no rule names is read rightly or doubted, and a plain table is not doubted."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from dagpen.io.source import Source
from dagpen.io.tables.reader import read_sources
from dagpen.tables.reading import Reading

SEEDS = [*range(150), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(150, 1500))]


class Maker:
    """Made-up words keep the reader's vocabulary from helping."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.truth = self._table()

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def word(self):
        syllables = (self.pick(*"bdklmnrsvz") + self.pick(*"aeiou") for _ in range(3))
        return "".join(syllables).capitalize()

    def symbol(self):
        letters = self.rng.choice([*"ABCDEFGHKLMNPRST"], self.rng.integers(2, 6))
        return "".join(letters) + self.pick("", "1", "2", "3A", "12")

    def _table(self):
        rng, samples, size = self.rng, self.pick(6, 9, 12, 24, 60), self.pick(8, 15, 40, 120)
        groups, stem = [self.word() for _ in range(3)], self.word()
        name = self.pick(
            lambda n: f"{groups[3 * n // samples]}_{n + 1}",
            lambda n: f"{stem[:2].upper()}{n + 101}",
            lambda n: f"{stem}-{n + 1:02}",
        )
        variable = self.pick(self.symbol, self.symbol, self.word, lambda: f"Z{rng.integers(1e6)}")
        variables = [*dict.fromkeys(variable() for _ in range(2 * size))][:size]
        logs = rng.normal(6, 1.5, size) + rng.normal(0, 0.4, (samples, size))
        logs += rng.normal(0, 0.15, (samples, 1))
        values = self.pick(rng.poisson(np.exp(logs)), np.exp(logs + 6).round(1), logs.round(3))
        return pd.DataFrame(values.astype(float), map(name, range(samples)), variables)

    def derived(self, table):
        """With further samples that are computed from others, or describe the variables."""
        size, half = table.shape[1], len(table) // 2
        kinds = [
            table.mean(),
            table.sum(),
            table[:half].mean(),
            table.std(),
            table.iloc[1] / table.iloc[0].clip(lower=1e-3),
            np.log2(table[half:].mean() / table[:half].mean()),
            table.iloc[0] * 1.7,
            pd.Series(self.rng.random(size), table.columns),
            pd.Series(np.sort(self.rng.integers(1e7, 1e9, size)), table.columns),
        ]
        chosen = self.rng.choice(len(kinds), self.rng.integers(1, 4), replace=False)
        more = pd.DataFrame({self.word(): kinds[at].round(4) for at in chosen}).T
        return pd.concat([table, more][:: self.pick(1, -1)])

    def second_quantity(self, table):
        noise = self.rng.lognormal(0, 0.3, table.shape)
        other = self.pick(table * noise / 40, table * 0.31, (noise * 3).round(), noise - 1)
        written = self.pick("{} {}", "{1}.{0}")
        parts = table, pd.DataFrame(other, table.index, table.columns).round(4)
        words = self.word(), self.word()
        named = [
            part.rename(lambda name, word=word: written.format(name, word))
            for part, word in zip(parts, words, strict=True)
        ]
        return pd.concat(named)

    def wide(self, table, corner):
        table = table.T if self.pick(False, True) else table
        return [[corner, *table.columns], *([name, *row] for name, row in table.iterrows())]

    def heading_lines(self, rows):
        width = len(rows[0]) - 1
        kinds = [
            [self.word(), *np.resize([self.word(), self.word()], width)],
            [self.word(), *(self.word() for _ in range(width))],
            ["", *["ng/mL"] * width],
            [self.word(), *self.rng.integers(1, 4, width)],
        ]
        at = self.rng.integers(4)
        place = (
            self.pick(0, 1) if at < 3 else 0
        )  # numbers below the header are a row like any other
        return [*rows[:place], kinds[at], *rows[place:]]

    def stacked(self, rows):
        other = [[row[0], *self.rng.integers(20, 99, len(row) - 1)] for row in rows[1:]]
        gap = self.pick([[], [self.word()]], [[]], [])
        return [*rows, *gap, *self.pick([rows[0]], []), *other]

    def long(self):
        headings = [self.word() for _ in range(3)]
        lines = self.truth.rename_axis(index=headings[0], columns=headings[1]).stack()
        lines = lines.reset_index(name=headings[2])
        if self.pick(False, True):
            lines[self.word()] = self.rng.random(len(lines)).round(3)
        if self.pick(False, True):
            lines[self.word()] = lines[headings[0]].str[:2]
        lines = lines.sort_values(headings[self.pick(0, 1)], kind="stable")
        lines = lines[self.rng.permutation(lines.columns)]
        return [[*lines.columns], *lines.to_numpy().tolist()]

    def disguised(self):
        if self.pick(True, False, False, False):
            return self.long()
        table = self.pick(self.derived, self.second_quantity, lambda same: same)(self.truth)
        rows = self.wide(table, self.pick(self.word(), "", "sample", "Index", "row ID", "Name"))
        rows = self.pick(self.heading_lines, self.stacked, list, list)(rows)
        return [*self.pick([], [[self.word()], []], [[self.word(), "2024"]]), *rows]


def source_of(rows):
    text = io.StringIO()
    cells = ([f"{cell:.12g}" if isinstance(cell, float) else cell for cell in row] for row in rows)
    csv.writer(text).writerows(cells)
    return [Source.unpacked("table.csv", text.getvalue().encode())]


def is_right(table, truth):
    data = table.data
    if set(data.index) == set(truth.index) and set(data.columns) == set(truth.columns):
        data = data.loc[truth.index, truth.columns]
    return data.shape == truth.shape and np.allclose(data, truth)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_disguised_table_is_read_rightly_or_doubted(seed):
    maker = Maker(seed)
    sources = source_of(maker.disguised())
    read = read_sources(sources, Reading())
    assert is_right(read.table, maker.truth) or read.table.doubts
    assert read_sources(sources, read.file_map.marked).table.data.equals(read.table.data)
    # In the order asked: a later answer alone may rightly tip an earlier, open doubt.
    settled, answers = read, {}
    while settled.doubts:
        doubt = settled.doubts[0]
        answers |= doubt.as_read.options
        settled = read_sources(sources, Reading(**answers))
        assert settled.table.data.equals(read.table.data)
        assert doubt.cause not in [later.cause for later in settled.doubts]


def test_plain_tables_are_read_rightly_and_hardly_ever_doubted():
    doubted = 0
    for seed in range(120):
        maker = Maker(seed)
        table = read_sources(source_of(maker.wide(maker.truth, "")), Reading()).table
        assert is_right(table, maker.truth) or table.doubts
        doubted += bool(table.doubts)
    assert doubted <= 3
